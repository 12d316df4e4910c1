/* The part of a device that measures a shaft: coupling, sensor, environment and turn counter. */
#pragma once

#include "models/device/config.h"
#include "models/physics/sensor.h"

enum {
    STEP_CACHE_BITS = 6
};

/* Results of encoder_steps. They hold while the sum of all changes to the encoder is the same. */
struct step_cache {
    uint64_t changes;
    uint64_t filled; /* a bit for each entry */
    struct {
        int64_t time_ns, steps;
    } entries[1 << STEP_CACHE_BITS];
};

/* What a sample needs lies together, from the end of the coupling to the first period. */
struct encoder {
    struct coupling coupling;
    struct sensor sensor;
    const struct device_config *config;
    int64_t lost_turns; /* of a turn counter that depends on a battery */
    struct defect_history defects;
    struct environment environment;
    int64_t counted_turn;
    uint64_t losses;     /* how often lost_turns has changed */
    bool break_reported; /* of the coupling */
    struct step_cache cache;
};

/* Completes the physical values of `config`. On failure returns NULL, with the reason in `error`.
 */
struct encoder *encoder_create(struct device_config *config, enum sensor_kind kind,
                               struct shaft *shaft, char *error, size_t error_size);
void encoder_destroy(struct encoder *encoder);

/* Asks the processor for what encoder_steps needs. */
void encoder_prefetch(const struct encoder *encoder);

/* Call before anything that changes whether the turn counter works. */
void encoder_count_turns(struct encoder *encoder, bool powered, int64_t now_ns);

/* When the supply will next switch the device on or off: now_ns, later, or TIME_NEVER. */
int64_t encoder_supply_change_ns(const struct encoder *encoder, bool powered, int64_t now_ns);

/* What the sensor and its turn counter measure, before any misreading. */
angle encoder_measured_angle(const struct encoder *encoder, int64_t time_ns);

/* What the sensor reads, in steps of its singleturn resolution. It wraps only at 2^60. */
int64_t encoder_steps(const struct encoder *encoder, int64_t time_ns);

/* The same, and quicker for a firmware that asks for the same times again, as for a speed. */
int64_t encoder_cached_steps(struct encoder *encoder, int64_t time_ns);

/* The first time after after_ns at which the sensed direction can change, or TIME_NEVER. */
int64_t encoder_next_reversal_ns(const struct encoder *encoder, int64_t after_ns);

double encoder_supply_v(const struct encoder *encoder, int64_t time_ns);
double encoder_battery_v(const struct encoder *encoder, int64_t time_ns);

/* The errors that the firmware can detect: a set of enum cause. An overspeed that began and ended
 * after since_ns counts too. */
unsigned encoder_causes(const struct encoder *encoder, int64_t since_ns, int64_t time_ns);
