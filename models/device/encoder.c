#include "models/device/encoder.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocols/base/prefetch.h"
#include "protocols/base/random.h"

/* After a brown-out, the supply has to rise this much further. */
#define RESTART_MARGIN_V 1.0

/* A high gear ratio can overflow any count. Sums and differences of steps need these bits. */
#define SPARE_BITS 3

#define LONGEST_LATENCY_NS NS_PER_S

/* As a factor, it spreads evenly spaced times over the cache. */
#define GOLDEN_RATIO_BITS UINT64_C(0x9E3779B97F4A7C15)

struct encoder *encoder_create(struct device_config *config, enum sensor_kind kind,
                               struct shaft *shaft, char *error, size_t error_size)
{
    const double *values = config->parameters.values;

    parameters_complete(&config->parameters, kind, config->ideal_sensor,
                        random_bits(config->seed, 1));

    const struct coupling_setup setup = {.gear_numerator = config->gear[0],
                                         .gear_denominator = config->gear[1],
                                         .backlash = RADIANS_PER_TURN * values[PARAMETER_BACKLASH],
                                         .stiffness = values[PARAMETER_STIFFNESS],
                                         .damping_ratio = values[PARAMETER_DAMPING],
                                         .inertia = values[PARAMETER_ROTOR_INERTIA],
                                         .drag = values[PARAMETER_DRAG],
                                         .slip_torque = values[PARAMETER_SLIP_TORQUE],
                                         .break_torque = values[PARAMETER_BREAK_TORQUE]};

    if (setup.stiffness == 0 && setup.slip_torque + setup.break_torque > 0) {
        snprintf(error, error_size, "a coupling that slips or breaks needs a stiffness");
        return NULL;
    }
    if (coupling_hertz(&setup) > COUPLING_MAX_HERTZ) {
        snprintf(error, error_size,
                 "the coupling would ring at %.0f Hz, but the limit is %d Hz; lower its stiffness "
                 "or raise the rotor-inertia",
                 coupling_hertz(&setup), COUPLING_MAX_HERTZ);
        return NULL;
    }

    const bool integrated = setup.backlash > 0 || setup.stiffness > 0;
    struct trajectory *trajectory = integrated ? calloc(1, sizeof *trajectory) : NULL;
    struct defects *periods = malloc(DEFECT_HISTORY * sizeof *periods);
    struct encoder *encoder = calloc(1, sizeof *encoder);

    if (!encoder || !periods || (integrated && !trajectory)) {
        free(trajectory);
        free(periods);
        free(encoder);
        snprintf(error, error_size, "out of memory");
        return NULL;
    }
    encoder->config = config;
    encoder->defects.periods = periods;
    coupling_init(&encoder->coupling, &setup, shaft, trajectory, &encoder->defects);
    environment_init(&encoder->environment, &config->parameters);
    sensor_init(&encoder->sensor, kind, random_bits(config->seed, 2), &encoder->coupling,
                &encoder->environment);
    encoder_count_turns(encoder, true, 0);
    return encoder;
}

void encoder_destroy(struct encoder *encoder)
{
    if (encoder) {
        free(encoder->coupling.lead);
        free(encoder->defects.periods);
    }
    free(encoder);
}

void encoder_prefetch(const struct encoder *encoder)
{
    prefetch_range(&encoder->coupling.shaft,
                   &encoder->environment.periods[0].values[PARAMETER_SINE_OFFSET]);
    __builtin_prefetch(&encoder->environment.periods[0].aged_ns);
}

/* A magnetic sensor counts turns on its supply or on its battery. Without both, they are lost. */
void encoder_count_turns(struct encoder *encoder, bool powered, int64_t now_ns)
{
    const int64_t turn = (int64_t)(coupling_angle(&encoder->coupling, now_ns) >> 64);

    if (!powered && encoder_causes(encoder, now_ns, now_ns) & CAUSE_BATTERY_EMPTY) {
        encoder->lost_turns += turn - encoder->counted_turn;
        encoder->losses++;
    }
    encoder->counted_turn = turn;
}

int64_t encoder_supply_change_ns(const struct encoder *encoder, bool powered, int64_t now_ns)
{
    const struct environment_period *period = environment_at(&encoder->environment, now_ns);
    const double volts = period->values[PARAMETER_BROWN_OUT] + (powered ? 0 : RESTART_MARGIN_V);
    const struct defects *defects = defects_at(&encoder->defects, now_ns);

    if (defects->supply_dips && defects->supply_v < volts) {
        return powered ? now_ns : TIME_NEVER;
    }
    return period_supply_crossing_ns(period, now_ns, volts, !powered);
}

angle encoder_measured_angle(const struct encoder *encoder, int64_t time_ns)
{
    return sensor_angle(&encoder->sensor, time_ns) - encoder->lost_turns * ANGLE_TURN;
}

static int64_t to_steps(const struct encoder *encoder, angle value)
{
    return angle_to_steps(value, (unsigned)encoder->config->st_bits);
}

__attribute__((noinline)) static int64_t steps_with_defects(const struct encoder *encoder,
                                                            angle measured, int64_t time_ns)
{
    const struct misreading *wrong = &defects_search(&encoder->defects, time_ns)->misreading;

    return misread_steps(wrong, to_steps(encoder, misread_angle(wrong, measured, time_ns)));
}

int64_t encoder_steps(const struct encoder *encoder, int64_t time_ns)
{
    const angle measured = encoder_measured_angle(encoder, time_ns);
    const int64_t steps = encoder->defects.count > 0
                              ? steps_with_defects(encoder, measured, time_ns)
                              : to_steps(encoder, measured);

    return (int64_t)((uint64_t)steps << SPARE_BITS) >> SPARE_BITS;
}

/* The angle at a time before a trajectory's history is an estimate, which changes as it moves on.
 */
static bool may_have_forgotten(const struct trajectory *trajectory, int64_t time_ns)
{
    return trajectory && time_ns - LONGEST_LATENCY_NS < trajectory_oldest_ns(trajectory);
}

int64_t encoder_cached_steps(struct encoder *encoder, int64_t time_ns)
{
    const struct coupling *coupling = &encoder->coupling;
    const uint64_t changes = coupling->shaft->changes + encoder->environment.changes +
                             encoder->defects.changes + encoder->losses;
    const uint64_t place = (uint64_t)time_ns * GOLDEN_RATIO_BITS >> (64 - STEP_CACHE_BITS);
    struct step_cache *cache = &encoder->cache;

    if (cache->changes != changes) {
        cache->changes = changes;
        cache->filled = 0;
    }
    if (!(cache->filled >> place & 1) || cache->entries[place].time_ns != time_ns ||
        may_have_forgotten(coupling->shaft->trajectory, time_ns) ||
        may_have_forgotten(coupling->lead, time_ns)) {
        cache->filled |= UINT64_C(1) << place;
        cache->entries[place].time_ns = time_ns;
        cache->entries[place].steps = encoder_steps(encoder, time_ns);
    }
    return cache->entries[place].steps;
}

int64_t encoder_next_reversal_ns(const struct encoder *encoder, int64_t after_ns)
{
    const struct coupling *coupling = &encoder->coupling;
    const double *values = environment_at(&encoder->environment, after_ns)->values;
    const int64_t latency_ns = llround(values[PARAMETER_LATENCY] * NS_PER_S);
    const int64_t seen_ns = after_ns - latency_ns;
    int64_t next_ns = shaft_next_extreme_ns(coupling->shaft, seen_ns);

    /* Integrated motion has no closed form, but inertia keeps it smooth over a millisecond. */
    if (coupling->setup.stiffness > 0 || shaft_is_integrated_at(coupling->shaft, seen_ns)) {
        next_ns = min_i64(next_ns, (seen_ns / NS_PER_MS + 1) * NS_PER_MS);
    }
    return next_ns == TIME_NEVER ? next_ns : next_ns + latency_ns;
}

double encoder_supply_v(const struct encoder *encoder, int64_t time_ns)
{
    const struct defects *defects = defects_at(&encoder->defects, time_ns);
    const double volts = period_supply_v(environment_at(&encoder->environment, time_ns), time_ns);

    return defects->supply_dips ? fmin(volts, defects->supply_v) : volts;
}

double encoder_battery_v(const struct encoder *encoder, int64_t time_ns)
{
    const struct defects *defects = defects_at(&encoder->defects, time_ns);
    const double *values = environment_at(&encoder->environment, time_ns)->values;
    const double low_v = (values[PARAMETER_LOW_BATTERY] + values[PARAMETER_EMPTY_BATTERY]) / 2;

    if (defects->battery_empty) {
        return 0;
    }
    return defects->battery_low ? fmin(values[PARAMETER_BATTERY], low_v)
                                : values[PARAMETER_BATTERY];
}

static unsigned cause_if(bool present, enum cause cause)
{
    return present ? cause : 0;
}

static bool is_too_fast(const struct encoder *encoder, int64_t time_ns)
{
    const double *limits = environment_at(&encoder->environment, time_ns)->values;

    return fabs(coupling_speed(&encoder->coupling, time_ns)) > limits[PARAMETER_MAX_SPEED] / 60;
}

/* An overspeed that was present at since_ns has been detected already. */
static bool had_speed_peak(const struct encoder *encoder, int64_t since_ns, int64_t time_ns)
{
    const struct shaft *shaft = encoder->coupling.shaft;
    int64_t at_ns = shaft_next_extreme_ns(shaft, since_ns);

    while (at_ns < time_ns && !is_too_fast(encoder, at_ns)) {
        at_ns = shaft_next_extreme_ns(shaft, at_ns);
    }
    return at_ns < time_ns && !is_too_fast(encoder, since_ns);
}

unsigned encoder_causes(const struct encoder *encoder, int64_t since_ns, int64_t time_ns)
{
    const double *limits = environment_at(&encoder->environment, time_ns)->values;
    const double temperature_c = sensor_temperature_c(&encoder->sensor, time_ns);
    const double battery_v = encoder_battery_v(encoder, time_ns);
    const bool optical = encoder->sensor.kind == SENSOR_OPTICAL;
    unsigned causes = sensor_causes(&encoder->sensor, time_ns);

    /* The optical models' firmware has limits of its own; these are the sensor chip's. */
    causes |= cause_if(temperature_c < limits[PARAMETER_MIN_TEMPERATURE] ||
                           temperature_c > limits[PARAMETER_MAX_TEMPERATURE],
                       optical ? CAUSE_SENSOR_WARNING : CAUSE_TEMPERATURE);
    causes |= cause_if(is_too_fast(encoder, time_ns) || had_speed_peak(encoder, since_ns, time_ns),
                       CAUSE_OVERSPEED);
    causes |= cause_if(encoder_supply_v(encoder, time_ns) < limits[PARAMETER_MIN_SUPPLY],
                       CAUSE_UNDERVOLTAGE);
    causes |= cause_if(battery_v < limits[PARAMETER_LOW_BATTERY], CAUSE_BATTERY_LOW);
    causes |= cause_if(battery_v < limits[PARAMETER_EMPTY_BATTERY], CAUSE_BATTERY_EMPTY);
    if (encoder->config->mt_bits == 0) {
        causes &= ~(unsigned)(CAUSE_FIELD_SEQUENCE | CAUSE_TURNS_OUT_OF_STEP | CAUSE_BATTERY_LOW |
                              CAUSE_BATTERY_EMPTY);
    }
    return causes;
}
