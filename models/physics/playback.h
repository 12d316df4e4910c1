/* Plays a recorded motion that arrives point by point. */
#pragma once

#include "models/physics/trajectory.h"

/* Times start at 0 and rise. Positions are relative to the first point's. */
struct trace_point {
    int64_t time_ns;
    angle position;
    double speed; /* in turns a second */
};

struct trace_source {
    /* False at the end, or if the point has not arrived yet. It must not wait. */
    bool (*next)(void *context, struct trace_point *point);
    void *context;
    bool keeps_last_speed; /* otherwise the shaft stands after the last point */
};

struct playback {
    struct trace_source source;
    int64_t start_ns;
    struct trace_point from, to; /* around `reached`, which is at the newest knot */
    struct trace_point reached;

    /* A change discards knots, but the source cannot be rewound, so the latest are kept. */
    int64_t newest;
    struct knot made[2 * TRAJECTORY_REWIND];
};

void playback_start(struct playback *playback, const struct trace_source *source, int64_t start_ns);

/* The step of the grid that ends at knot `number`. The knot's value is the travel. */
struct knot playback_step(struct playback *playback, int64_t number);
