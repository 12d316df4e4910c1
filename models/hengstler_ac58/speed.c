/* The speed: the change of the raw position over a whole number of bus cycles. */
#include <stdlib.h>

#include "models/hengstler_ac58/acuro.h"

enum {
    SPEED_TOO_HIGH = 0x7FFE,
    TIMING_FAULT = 0x7FFF
};

#define SINGLETURN_MAX_CYCLE_NS NS_PER_MS

void acuro_speed_restart(struct acuro *acuro)
{
    acuro->speed.value = 0;
    acuro->speed.out_of_limits = false;
    acuro->speed.window_start_ns = TIME_NEVER;
}

static void update_speed(struct acuro *acuro, int64_t steps, int64_t window_ns, int64_t cycle_ns)
{
    struct acuro_speed *speed = &acuro->speed;
    const int64_t integration_ns = speed->integration_ms * NS_PER_MS;
    const bool singleturn = acuro->base.device.config.mt_bits == 0;
    const int64_t value =
        rate_per_second(acuro->written.operating & PROFILE_REVERSED ? -steps : steps, window_ns,
                        speed->multiplier, speed->divider);

    if ((integration_ns > 0 && 2 * cycle_ns > integration_ns) ||
        (singleturn && cycle_ns > SINGLETURN_MAX_CYCLE_NS)) {
        speed->value = TIMING_FAULT;
        speed->out_of_limits = false;
        return;
    }
    speed->value = (int16_t)clamp_i64(value, INT16_MIN, SPEED_TOO_HIGH);
    speed->out_of_limits = llabs(value) < speed->lower_limit ||
                           (speed->upper_limit > 0 && llabs(value) > speed->upper_limit);
}

/* The windows start at SYNC0 pulses, even if the host has skipped some of them. */
static void follow_sync0(struct acuro *acuro, const struct ec_latch *latch)
{
    const struct encoder *encoder = acuro->base.device.encoder;
    const int64_t cycle_ns = acuro->base.slave.esc.sync0.period_ns;
    const int64_t cycles =
        max_i64((acuro->speed.integration_ms * NS_PER_MS + cycle_ns - 1) / cycle_ns, 1);
    const int64_t end_ns = latch->time_ns - latch->pulse % cycles * cycle_ns;
    const int64_t window_ns = cycles * cycle_ns;

    if (latch->pulse >= cycles) {
        update_speed(acuro,
                     encoder_steps(encoder, end_ns) - encoder_steps(encoder, end_ns - window_ns),
                     window_ns, cycle_ns);
    }
}

static void follow_frames(struct acuro *acuro, int64_t time_ns)
{
    struct acuro_speed *speed = &acuro->speed;
    const bool started = speed->window_start_ns < time_ns;
    const int64_t window_ns = started ? time_ns - speed->window_start_ns : 0;

    speed->window_cycles++;
    if (started && window_ns < speed->integration_ms * NS_PER_MS) {
        return;
    }

    const int64_t steps = encoder_steps(acuro->base.device.encoder, time_ns);

    if (started) {
        /* Allow 5 % for the jitter of the master's frames. */
        update_speed(acuro, steps - speed->window_start_steps, window_ns,
                     window_ns / speed->window_cycles * 19 / 20);
    }
    speed->window_start_ns = time_ns;
    speed->window_start_steps = steps;
    speed->window_cycles = 0;
}

void acuro_speed_latch(struct acuro *acuro, const struct ec_latch *latch)
{
    if (latch->on_sync0) {
        follow_sync0(acuro, latch);
    } else {
        follow_frames(acuro, latch->time_ns);
    }
}
