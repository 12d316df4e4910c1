/* The rows that the parts of a description ask for. Several may name one address; they are merged
 * when the list goes into the dictionary. */
#pragma once

#include "models/generic/generic_slave.h"

struct wanted_row {
    struct od_row row;       /* without a field. Its type may be 0, and its name NULL. */
    unsigned bits;           /* the least that it must hold; 0 adds nothing to what the type has */
    bool is_constant;        /* needs no field unless it becomes writable */
    bool is_download;        /* makes the row writable, and leaves an earlier row's size as it is */
    const char *object_name; /* for sub-index 0, if no row asks for that */
    const uint8_t *initial;  /* in place of row.initial */
    size_t initial_size;
    size_t place;
};

/* Starts zeroed, except for `slave`. Errors go to its dictionary. */
struct row_list {
    struct generic_slave *slave;
    size_t count;
    struct wanted_row *rows;
};

/* The first for an address decides its name, type, default and hook. */
void row_list_add(struct row_list *list, const struct wanted_row *wanted);
bool row_list_has_entries(const struct row_list *list, unsigned index);

/* Adds the rows that the dictionary lacks, and frees the list. A row without a hook gets `written`.
 */
void row_list_finish(struct row_list *list,
                     enum od_abort (*written)(void *owner, const struct od_write *write));
