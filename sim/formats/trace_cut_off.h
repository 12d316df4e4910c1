/* Notices a file that ends within a number, as after a full disk or a broken transfer. Many whole
 * files lack the last line end too, so the number is compared with those above it. */
#pragma once

#include "sim/formats/trace_cells.h"

enum {
    RECENT_CELLS = 4
};

/* The latest cells of one column. Starts zeroed. */
struct recent_cells {
    size_t count; /* ever added */
    struct cell cells[RECENT_CELLS];
};

void recent_cells_add(struct recent_cells *recent, const struct cell *cell);

/* Whether the cell, which the file ends with, seems to be the start of a longer one. */
bool cell_seems_cut_off(const struct cell *cell, const struct recent_cells *above);
