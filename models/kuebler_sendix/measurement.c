/* Position, speed, acceleration and the working areas. */
#include <stdlib.h>

#include "models/kuebler_sendix/sendix.h"

enum {
    STEPS_PER_TURN = 65536,
    ENOUGH_STEPS = 1000 /* for a speed to 0.1 % */
};
enum {
    ABOVE_HIGH_LIMIT = 0x02,
    BELOW_LOW_LIMIT = 0x04,
    NEGATIVE_SPEED = 0x80
};

static struct scaling scaling_of(const struct sendix *sendix)
{
    const uint64_t physical_range = physical_steps(&sendix->base.device.config);
    const bool scaled = sendix->operating & PROFILE_SCALING;

    return (struct scaling){.reversed = sendix->operating & PROFILE_REVERSED,
                            .physical_range = physical_range,
                            .multiplier = scaled ? sendix->units_per_turn : STEPS_PER_TURN,
                            .divider = STEPS_PER_TURN,
                            .range = scaled ? sendix->total_range : physical_range};
}

struct position_rule sendix_position_rule(const struct device *device)
{
    const struct sendix *sendix = (const struct sendix *)device;

    return (struct position_rule){.scaling = scaling_of(sendix), .offset = sendix->offset};
}

static bool moves_enough(struct encoder *encoder, int64_t end_ns, int64_t interval_ns)
{
    return llabs(encoder_cached_steps(encoder, end_ns) -
                 encoder_cached_steps(encoder, end_ns - interval_ns)) >= ENOUGH_STEPS;
}

/* The shortest of 1, 10 and 100 ms in which the shaft moves far enough. */
static int64_t measuring_interval_ns(struct encoder *encoder, int64_t time_ns, int64_t *end_ns)
{
    *end_ns = time_ns - time_ns % NS_PER_MS;
    if (moves_enough(encoder, *end_ns, NS_PER_MS)) {
        return NS_PER_MS;
    }
    *end_ns = time_ns - time_ns % (10 * NS_PER_MS);
    if (moves_enough(encoder, *end_ns, 10 * NS_PER_MS)) {
        return 10 * NS_PER_MS;
    }
    *end_ns = time_ns - time_ns % (100 * NS_PER_MS);
    return 100 * NS_PER_MS;
}

/* The speed value at one turn a second. */
static uint64_t speed_unit(const struct sendix *sendix, const struct scaling *scaling)
{
    if (!(sendix->operating & SENDIX_UNITS_PER_SECOND)) {
        return 60;
    }
    return (sendix->position_correction ? sendix->position_correction : scaling->multiplier) *
           (sendix->speed_correction ? sendix->speed_correction : 1U);
}

static void measure_speed(struct sendix *sendix, const struct scaling *scaling, int64_t time_ns)
{
    struct encoder *encoder = sendix->base.device.encoder;
    int64_t end_ns = 0;
    const int64_t interval_ns = measuring_interval_ns(encoder, time_ns, &end_ns);

    /* The mean of n intervals that follow each other is the change over all of them. */
    const int64_t window_ns = interval_ns * max_i64(sendix->history_length, 1);
    const int64_t middle = encoder_cached_steps(encoder, end_ns - window_ns);
    const int64_t latest = encoder_cached_steps(encoder, end_ns) - middle;
    const int64_t earlier = middle - encoder_cached_steps(encoder, end_ns - 2 * window_ns);
    const wide_int sign = scaling->reversed ? -1 : 1;
    const uint64_t unit = speed_unit(sendix, scaling);
    const int64_t speed = rate_per_second(sign * latest, window_ns, unit, STEPS_PER_TURN);
    const int64_t gain = rate_per_second(sign * (latest - earlier), window_ns, unit, 1);

    sendix->speed = (int32_t)clamp_i64(speed, INT32_MIN, INT32_MAX);
    sendix->acceleration = (int16_t)clamp_i64(rate_per_second(gain, window_ns, 1, STEPS_PER_TURN),
                                              INT16_MIN, INT16_MAX);
}

void sendix_sample(struct sendix *sendix, int64_t time_ns)
{
    const struct scaling scaling = scaling_of(sendix);
    unsigned state = 0;

    measure_speed(sendix, &scaling, time_ns);
    sendix->position = (uint32_t)scaling_position(
        &scaling, encoder_cached_steps(sendix->base.device.encoder, time_ns), sendix->offset);
    for (unsigned area = 0; area < 2; area++) {
        state |= (sendix->position > sendix->high_limits[area] ? ABOVE_HIGH_LIMIT : 0U) << 3 * area;
        state |= (sendix->position < sendix->low_limits[area] ? BELOW_LOW_LIMIT : 0U) << 3 * area;
    }
    sendix->area_state = (uint8_t)(state | (sendix->speed < 0 ? NEGATIVE_SPEED : 0));
}

enum od_abort sendix_preset_written(void *owner, const struct od_write *write)
{
    struct sendix *sendix = owner;
    const struct scaling scaling = scaling_of(sendix);

    sendix->offset = (int32_t)scaling_offset_for(
        &scaling, encoder_cached_steps(sendix->base.device.encoder, write->now_ns), sendix->preset);
    return OD_OK;
}
