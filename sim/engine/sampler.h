/* Samples chosen devices for plots: at a steady period, and densely after each of their events,
 * so that a short fault shows too. */
#pragma once

#include <jansson.h>

#include "sim/bench/bench.h"
#include "sim/util/ring.h"

#define SAMPLER_MAX_DEVICES 128

struct plot_sample {
    int64_t time_ns;
    const struct device *device;
    const char *state;
    angle true_angle;
    double true_rpm, sensed_rpm;
    struct device_report report;
};

struct sampler {
    int64_t period_ns, interval_ns, latest_ns;
    size_t count;
    struct device *devices[SAMPLER_MAX_DEVICES];
    struct bench_timer timer;
    struct observer observer;
    struct ring samples; /* to the service thread */
    struct plot_sample slots[4096];
};

/* Call before the bench starts. Without devices the sampler costs nothing. */
void sampler_attach(struct sampler *sampler, struct bench *bench, int64_t period_ns);

/* Bus thread. Does nothing if the device is no encoder or is sampled already, or there is no room.
 */
void sampler_add(struct sampler *sampler, struct device *device, int64_t now_ns);

/* The columns of a row. One that the device cannot give is null. */
enum plot_column {
    PLOT_TIME_S,
    PLOT_TRUE_REV,
    PLOT_SENSED_REV,
    PLOT_TRUE_RPM,
    PLOT_SENSED_RPM,
    PLOT_ERROR_DEG,
    PLOT_POSITION,
    PLOT_SPEED,
    PLOT_STATE
};

json_t *plot_sample_row(const struct plot_sample *sample);
