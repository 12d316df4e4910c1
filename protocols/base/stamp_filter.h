/* Finds how late the host stamped a frame, from the time that a steady clock gave the same frame.
 *
 * A stamp can be late by any amount, but not early. So the filter follows the earliest stamp of
 * each block of frames with a line, and takes what lies above that line for the host's noise. A
 * step or a change of rate in the other clock moves the line, and so is not taken for noise. */
#pragma once

#include "protocols/base/basics.h"

/* Zero it to start again. */
struct stamp_filter {
    uint64_t samples;
    int64_t stamp_ns;    /* of the latest frame */
    uint32_t clock_ns;   /* the other clock's time for it */
    double above_ns;     /* how far its stamp was above the line */
    double rate;         /* by how much the host's clock is faster */
    double to_smooth_ns; /* the part of the line's corrections that the result does not show yet */

    unsigned fitted_blocks; /* since the latest step */
    int step_sign;          /* of the previous block, if it was too far from the line; else 0 */
    unsigned block_samples;
    int64_t block_start_ns;
    double block_lowest_ns;
};

/* Returns what to subtract from the stamp. The constant part of the delay cannot be known. */
int64_t stamp_filter_lateness_ns(struct stamp_filter *filter, int64_t stamp_ns, uint32_t clock_ns);
