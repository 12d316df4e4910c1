/* An optical or a magnetic sensor. Like the shaft, what it reads is a function of time. */
#pragma once

#include "models/base/cause.h"
#include "models/physics/coupling.h"
#include "models/physics/environment.h"

struct sensor {
    enum sensor_kind kind;
    uint64_t seed;
    const struct coupling *coupling;
    const struct environment *environment;
    uint64_t phases[3]; /* of this unit's errors, as parts of a turn */
};

void sensor_init(struct sensor *sensor, enum sensor_kind kind, uint64_t seed,
                 const struct coupling *coupling, const struct environment *environment);

double sensor_temperature_c(const struct sensor *sensor, int64_t time_ns);

/* Before misreadings and quantisation. */
angle sensor_angle(const struct sensor *sensor, int64_t time_ns);

/* The errors that the sensor detects in its signals: a set of enum cause. */
unsigned sensor_causes(const struct sensor *sensor, int64_t time_ns);
