/* Whether an encoder's positions could come from a real shaft. Angles are in turns. */
#pragma once

#include "protocols/base/basics.h"

struct plausibility_limits {
    double tolerance, acceleration_per_s2;
    bool ignores_wraparound;
};

struct plausibility {
    /* The owner sets these. */
    const struct plausibility_limits *limits;
    double turns_per_unit; /* negative if it counts down; 0 turns the checks off */
    double range;
    int64_t jitter_ns; /* how far a sample's time may be off */

    unsigned anchor_count; /* the two latest samples that lie far enough apart give the speed */
    int64_t older_ns, anchor_ns;
    double anchor, speed_per_s;
    uint32_t value;
    int64_t value_ns;
    bool has_value, frozen;
    bool has_offset; /* to the partner: it is measured once, as at commissioning */
    double offset, offset_uncertainty;
};

enum plausibility_result {
    POSITION_PLAUSIBLE,
    POSITION_JUMPS,
    POSITION_FROZEN
};

/* *jump is the distance from the predicted position. */
enum plausibility_result plausibility_check(struct plausibility *track, uint32_t value,
                                            int64_t sampled_ns, double *jump);

/* Whether the latest value has moved away from a track of the same shaft, and by how much. */
bool plausibility_differs(struct plausibility *track, const struct plausibility *partner,
                          double *by);
