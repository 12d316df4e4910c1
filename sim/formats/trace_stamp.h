/* Times that a trace writes as a clock shows them: 09:15:00,200, 2026-01-05T09:15:00.2+01:00,
 * 05.01.2026 09:15:00 or T#1m30s. */
#pragma once

#include "sim/util/problem.h"

/* Turns one column's stamps into the time since the first. Starts zeroed. */
struct stamp_clock {
    bool has_begun;
    long first_day, day; /* `day` is that of the last stamp, counted from the first */
    long date[3];        /* the last stamp's, as written */
    long double first_s, last_s;
};

bool trace_cell_is_stamp(const char *cell);

/* A time of day that falls by more than 12 h has passed midnight. */
bool stamp_clock_read(struct stamp_clock *clock, const char *cell, long double *elapsed_s,
                      struct problem *problem);
