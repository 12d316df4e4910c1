/* Notices a row that lacks a cell. Its later cells then stand in the wrong columns. */
#pragma once

#include "sim/formats/trace_table.h"

/* If it is zeroed, no row is short. */
struct row_width {
    size_t filled;  /* the cells up to the last column that has a heading or values */
    size_t written; /* the same, with the empty cells that whole rows have after it */
    size_t numbers; /* the cells before the columns of remarks, which a row may leave out */
    bool starts_group[MAX_TRACE_COLUMNS]; /* a further time, whose channels may end earlier */
};

/* From the header and the first rows. */
void row_width_learn(struct row_width *width, const struct trace_table *table);

/* `written` is the number of the line's cells, with the empty ones. */
bool row_is_short(const struct row_width *width, const char *line, char delimiter, size_t written);
