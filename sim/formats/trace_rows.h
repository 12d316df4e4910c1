/* Takes the played cells from a line of a trace, and tells rows from what loggers put between. */
#pragma once

#include "sim/formats/trace_cells.h"
#include "sim/util/problem.h"

/* Places count from 0; SIZE_MAX is none. */
struct row_format {
    char delimiter;
    size_t cell_count, time_cell, value_cell, channel_cell;
    double fraction_unit_s; /* of the cell after the time, if that is a part of it; or 0 */
    struct cell channel;    /* whose rows are played; empty for all */
    bool has_own_rows;      /* they end at the next line that has a first cell */
    struct cell header;     /* its start, as some loggers repeat it */
};

enum row_kind {
    ROW_SAMPLE,
    ROW_NONE,          /* an empty line, a comment, a repeated header, or another channel's row */
    ROW_WITHOUT_VALUE, /* only other columns have one */
    ROW_MESSAGE,
    ROW_AFTER_END,
    ROW_REFUSED
};

struct row_cells {
    struct cell time, value, channel;
    size_t count; /* of all cells, with the empty ones; 0 for a line that is no row */
};

enum row_kind trace_row_cut(const struct row_format *format, const char *line,
                            struct row_cells *cells, struct problem *problem);
