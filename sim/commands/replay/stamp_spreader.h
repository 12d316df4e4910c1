/* Gives each position a time of its own. A host with a coarse clock gives many frames one stamp;
 * their positions are spread evenly up to the next stamp. */
#pragma once

#include "protocols/base/basics.h"

/* Stamps that are closer count as one. */
#define SAME_STAMP_NS (10 * NS_PER_US)

/* Of two groups. Further steps of a group are added to its last one. */
#define MAX_SPREAD_STEPS 4096

/* The way from one position to the next. */
struct motion_step {
    long double turns;
    bool may_jump; /* it may be a preset or a new scaling, and no motion */
};

/* Set `take` and `context`, and zero the rest. */
struct stamp_spreader {
    void (*take)(void *context, struct motion_step step, int64_t time_ns);
    void *context;
    size_t count;
    size_t first_count; /* the capture's first group waits in `steps` for the second's period */
    int64_t first_stamp_ns, stamp_ns;
    int64_t period_ns, interval_ns; /* between the positions and the stamps before; or 0 */
    struct motion_step steps[MAX_SPREAD_STEPS];
};

/* Stamps never decrease. */
void spreader_add(struct stamp_spreader *spreader, struct motion_step step, int64_t stamp_ns);

/* Hands on the rest. Returns false if there were several positions, but only one stamp. */
bool spreader_finish(struct stamp_spreader *spreader);
