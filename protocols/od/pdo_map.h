/* PDO mapping (CiA 301, 1A00h on), shared by CoE and CANopen. */
#pragma once

#include "protocols/od/dictionary.h"

#define PDO_MAX_ENTRIES 8

/* A mapping, resolved so that packing needs no look-up. */
struct pdo_layout {
    size_t count, size;
    struct {
        const struct od_row *row;
        size_t size;
    } fields[PDO_MAX_ENTRIES];
};

/* A mapping object that the master may rewrite. */
struct pdo_map {
    const struct od *od;
    size_t max_size;
    bool lenient; /* accepts sub-index 1 of a VAR, and the low bytes of a number */
    uint8_t count;
    uint32_t entries[PDO_MAX_ENTRIES];
};

struct pdo_map_shape {
    unsigned number; /* 0 for 1A00h */
    size_t entry_count;
    enum od_access access;
    enum od_shape shape;
    uint8_t flags;
};

/* Adds the rows, and fails like od_add. The caller sets max_size, lenient and the defaults. */
bool pdo_map_add(struct pdo_map *map, struct od *od, const struct pdo_map_shape *shape);

/* The row of a mapping entry, or NULL. Sub-index 1 of a VAR means the VAR. */
const struct od_row *pdo_entry_row(const struct od *od, uint32_t entry);

/* Resolves the mapping object at `index`. Leaves the layout empty if it is not valid. */
enum od_abort pdo_layout_read(struct pdo_layout *layout, const struct od *od, unsigned index);

/* Writes layout->size bytes. */
void pdo_layout_pack(const struct pdo_layout *layout, const struct od *od, uint8_t *data);
