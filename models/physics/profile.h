/* A jerk-limited move: from any speed to rest, then from rest to rest over the distance left. */
#pragma once

#include "protocols/base/basics.h"

/* All positive, in turns and seconds. */
struct profile_limits {
    double speed, acceleration, jerk;
};

struct profile_state {
    double position, speed, acceleration;
};

struct profile {
    size_t count;
    double duration_s;
    struct {
        double start_s, jerk;
        struct profile_state start;
    } phases[10];
};

void profile_plan(struct profile *profile, double distance, double first_speed,
                  const struct profile_limits *limits);

/* From 0 to the duration. */
struct profile_state profile_at(const struct profile *profile, double time_s);
