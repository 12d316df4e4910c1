/* Position, gear, speed and acceleration. */
#include "models/baumer/baumer.h"

static uint64_t steps_per_turn(const struct baumer *baumer)
{
    return UINT64_C(1) << baumer->device.config.st_bits;
}

int64_t baumer_steps(const struct baumer *baumer, int64_t time_ns)
{
    return encoder_cached_steps(baumer->device.encoder, time_ns) + baumer->correction_steps;
}

uint64_t baumer_units_per_turn(const struct baumer *baumer)
{
    return baumer->units_per_turn ? baumer->units_per_turn : steps_per_turn(baumer);
}

bool baumer_gear_fits(const struct baumer *baumer, const struct baumer_gear *gear)
{
    return !gear->enabled || range_of(baumer->total_range) * gear->denominator <=
                                 steps_per_turn(baumer) * gear->numerator;
}

struct scaling baumer_scaling(const struct baumer *baumer)
{
    const struct baumer_gear *gear = &baumer->gear;
    const bool scaled = baumer->operating & PROFILE_SCALING;
    /* A singleturn encoder's count wraps after one turn. A multiturn encoder's is endless. */
    const uint64_t physical_range = baumer->device.config.mt_bits > 0 ? 0 : steps_per_turn(baumer);
    struct scaling scaling = {.reversed = baumer->operating & PROFILE_REVERSED,
                              .physical_range = physical_range,
                              .multiplier = BAUMER_DEFAULT_UNITS,
                              .divider = steps_per_turn(baumer),
                              .range = range_of(0)};

    if (scaled) {
        scaling.multiplier = baumer_units_per_turn(baumer);
        scaling.range = range_of(baumer->total_range);
    }
    if (scaled && gear->enabled && baumer_gear_fits(baumer, gear)) {
        scaling.physical_range = 0;
        scaling.multiplier =
            (gear->per_turn ? scaling.multiplier : scaling.range) * gear->denominator;
        scaling.divider *= gear->numerator;
    }
    /* A singleturn encoder's position must stay within one turn's units after a preset too. */
    if (scaling.physical_range != 0 && scaling.range > scaling.multiplier) {
        scaling.range = scaling.multiplier;
    }
    return scaling;
}

struct position_rule baumer_position_rule(const struct device *device)
{
    const struct baumer *baumer = (const struct baumer *)device;

    return (struct position_rule){baumer_scaling(baumer), baumer->correction_steps, baumer->offset,
                                  0};
}

struct scaling baumer_binary_scaling(const struct baumer *baumer, unsigned bits, unsigned turn_bits,
                                     bool reversed)
{
    return (struct scaling){
        .reversed = reversed,
        .multiplier = UINT64_C(1) << bits,
        .divider = steps_per_turn(baumer),
        .range = UINT64_C(1) << (bits + (baumer->device.config.mt_bits > 0 ? turn_bits : 0))};
}

static struct scaling raw_scaling(const struct baumer *baumer)
{
    const unsigned bits = baumer->family->raw_bits;

    return baumer_binary_scaling(baumer, bits, 32 - bits, false);
}

/* The firmware has no samples from before its start, so a rate is low for its first window. */
static wide_int travel_at(const struct baumer *baumer, const struct scaling *scaling,
                          int64_t time_ns)
{
    return scaling_travel(scaling, baumer_steps(baumer, max_i64(time_ns, baumer->device.boot_ns)));
}

int64_t baumer_speed(const struct baumer *baumer, const struct baumer_rate *rate,
                     const struct scaling *position, int64_t time_ns)
{
    const struct scaling source =
        rate->source == BAUMER_SOURCE_RAW ? raw_scaling(baumer) : *position;
    const int64_t window_ns = rate->integration_ms * NS_PER_MS;

    return rate_per_second(travel_at(baumer, &source, time_ns) -
                               travel_at(baumer, &source, time_ns - window_ns),
                           window_ns, rate->multiplier, rate->divider);
}

int16_t baumer_acceleration(const struct baumer *baumer, const struct baumer_rate *rate,
                            const struct scaling *position, int64_t time_ns)
{
    const struct baumer_rate unscaled = {rate->source, rate->integration_ms, 1, 1};
    const int64_t window_ns = rate->integration_ms * NS_PER_MS;
    const wide_int gain = (wide_int)baumer_speed(baumer, &unscaled, position, time_ns) -
                          baumer_speed(baumer, &unscaled, position, time_ns - window_ns);

    return saturate_i16(rate_per_second(gain, window_ns, rate->multiplier, rate->divider));
}

void baumer_sample(struct baumer *baumer, int64_t time_ns)
{
    const struct scaling scaling = baumer_scaling(baumer);
    const struct scaling raw = raw_scaling(baumer);
    const int64_t steps = baumer_steps(baumer, time_ns);

    baumer->position = (uint32_t)scaling_position(&scaling, steps, baumer->offset);
    baumer->raw_position = (uint32_t)scaling_position(&raw, steps, 0);
    baumer->acceleration =
        baumer_acceleration(baumer, &baumer->acceleration_setup, &scaling, time_ns);
    baumer->operating_time = device_tenth_hours(&baumer->device, time_ns);
}

enum od_abort baumer_preset_written(void *owner, const struct od_write *write)
{
    struct baumer *baumer = owner;
    const struct scaling scaling = baumer_scaling(baumer);

    if (baumer->preset >= scaling.range) {
        return OD_ABORT_TOO_HIGH;
    }
    baumer->offset =
        (int32_t)scaling_offset_for(&scaling, baumer_steps(baumer, write->now_ns), baumer->preset);
    return OD_OK;
}
