/* An angle that has to be integrated: knots on a fixed grid of time, with cubics between them.
 *
 * The grid makes the result independent of when and how often it is asked. Knots are made on
 * demand; the bench asks a little ahead, so that no frame has to wait for them. */
#pragma once

#include "models/base/angle.h"

#define GRID_NS (250 * NS_PER_US)
#define GRID_S ((double)GRID_NS / NS_PER_S)

/* 8.2 s of history, for the encoders' integration times. */
#define TRAJECTORY_KNOTS 32768

/* How many knots a change can discard. */
#define TRAJECTORY_REWIND 64

/* The end of an interval, and the speeds at its two ends in turns a second. */
struct knot {
    angle value;
    double first_speed, last_speed;
};

struct trajectory {
    /* Makes the knot `number` from the one before it. */
    struct knot (*step)(void *owner, int64_t number, const struct knot *before);
    void *owner;
    struct trajectory *next; /* of those that depend on the same shaft */
    int64_t last;            /* the newest knot, which is at last * GRID_NS */
    struct knot knots[TRAJECTORY_KNOTS];
};

static inline int64_t grid_ceiling_ns(int64_t time_ns)
{
    return (time_ns + GRID_NS - 1) / GRID_NS * GRID_NS;
}

static inline int64_t trajectory_oldest_ns(const struct trajectory *trajectory)
{
    return max_i64(trajectory->last - TRAJECTORY_KNOTS + 2 * TRAJECTORY_REWIND, 0) * GRID_NS;
}

/* Makes the knots up to that time. */
void trajectory_extend(struct trajectory *trajectory, int64_t time_ns);

/* Makes the knot at that grid time the newest: drops those after it, or skips the gap before. */
const struct knot *trajectory_resume_at(struct trajectory *trajectory, int64_t time_ns);

/* For times from trajectory_oldest_ns on. */
angle trajectory_value(struct trajectory *trajectory, int64_t time_ns);
double trajectory_speed(struct trajectory *trajectory, int64_t time_ns);

/* A cubic Hermite segment. `part` is 0 at its start and 1 at its end. */
struct cubic {
    double rise, span, first_slope, last_slope;
};

double cubic_value(const struct cubic *cubic, double part);
double cubic_slope(const struct cubic *cubic, double part);
