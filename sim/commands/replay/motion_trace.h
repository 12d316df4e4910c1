/* Turns the positions that a device reported back into the motion of its shaft, as a trace. */
#pragma once

#include <stdio.h>

#include "models/device/device.h"
#include "sim/commands/replay/stamp_spreader.h"
#include "sim/util/problem.h"

#define RECENT_STEPS 4

enum motion_source {
    MOTION_PLAIN, /* 6004h */
    MOTION_SAFE   /* 6120h */
};

struct motion_trace {
    const char *path;
    const struct device *device; /* whose parameters give the scaling */
    int64_t resolution_ns;       /* of the capture's stamps if they are coarse, or else 0 */

    /* The positions, as they come. */
    bool has_position;
    enum motion_source source; /* that of the first position; the other is passed over */
    uint32_t counts;
    int64_t stamp_ns, jump_until_ns;
    struct stamp_spreader spreader;

    /* The rows, once they have their times. */
    FILE *file; /* made at the first row */
    int error;
    uint64_t rows;
    int64_t first_ns, last_ns, span_ns;
    long double turns, written_turns;
    long double recent_turns[RECENT_STEPS]; /* the latest steps, the last one first */
    long double removed_turns;              /* from the last one, as a jump */
};

void motion_take(struct motion_trace *motion, enum motion_source source, uint32_t counts,
                 int64_t now_ns);

/* The master has written that object, or with 0 changed the state. If the position jumps now, that
 * is a preset or a new scaling, and no motion. `motion` may be NULL. */
void motion_expect_jump(struct motion_trace *motion, unsigned index, int64_t now_ns);

/* Fails unless a trace that can be played has been written. */
bool motion_finish(struct motion_trace *motion, struct problem *problem);
