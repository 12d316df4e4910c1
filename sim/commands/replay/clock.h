/* The models' time, from a capture's stamps: which may jump, run backwards, count from the frame
 * before, or be missing. */
#pragma once

#include "sim/commands/replay/differences.h"
#include "sim/formats/recorded_frame.h"

struct replay_clock {
    /* What the first pass learns. */
    uint64_t stamped, backwards;
    int64_t largest_ns;

    bool started;
    int64_t stamp_ns, step_ns; /* the latest stamp, and the latest step that was no jump */
    int64_t running_ns;        /* the sum of the steps */
    struct capture_position place;
    uint64_t jumps;
};

void replay_clock_scan(struct replay_clock *clock, const struct recorded_frame *frame);

/* For each frame of the second pass. */
struct capture_position replay_clock_take(struct replay_clock *clock,
                                          const struct recorded_frame *frame);
