/* Unwraps the position of a modulo axis, and notices a position that seems to wrap. */
#pragma once

#include "sim/util/problem.h"

/* All positions are in rev. It starts zeroed, except for `modulo`, which is 0 for none. */
struct trace_wrap {
    long double modulo;
    bool has_begun;
    long double written, laps; /* the last position as the file has it, and its wraps */
    long double lowest, highest;
    struct wrap_step {
        long double size;
        long line;
    } before, last, largest_jump; /* steps of 0 are left out */
};

/* Takes the shorter way round the modulo. Fails if there is none, or if the step is longer than the
 * modulo. */
bool trace_wrap_add(struct trace_wrap *wrap, long double *position, long line,
                    struct problem *problem);

/* After the last position: the step that looks most like a wrap. Its line is 0 if none does. */
struct wrap_step trace_wrap_suspect(const struct trace_wrap *wrap);
