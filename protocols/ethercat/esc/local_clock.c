#include "protocols/ethercat/esc/local_clock.h"

#include <math.h>
#include <stdlib.h>

#define MAX_SLEW_RATE 1000e-6
#define MAX_TRIM 500e-6
#define TRIM_SETTLING_NS 20e6

/* Masters write 0 to the system time at start-up, so limit the effect of one comparison. */
#define MAX_SLEW_NS 100e3

/* Keeps sums of times from overflowing after many steps. */
#define MAX_GAIN_NS 1e17

/* More than the resolution of such a gain. */
#define ROUNDING_NS 100

static double slewed_ns(const struct ec_clock *clock, int64_t now_ns)
{
    return clamp_magnitude(clock->to_slew_ns,
                           MAX_SLEW_RATE * (double)max_i64(now_ns - clock->base_ns, 0));
}

static double gained_ns(const struct ec_clock *clock, int64_t now_ns)
{
    const double rate = clock->crystal_error + clock->detuning + clock->trim;

    return clock->gained_ns + rate * (double)(now_ns - clock->base_ns) + slewed_ns(clock, now_ns);
}

static void rebase(struct ec_clock *clock, int64_t now_ns)
{
    clock->gained_ns = gained_ns(clock, now_ns);
    clock->base_ns = now_ns;
    clock->to_slew_ns = 0;
}

void ec_clock_start(struct ec_clock *clock, int64_t now_ns)
{
    *clock = (struct ec_clock){.crystal_error = clock->crystal_error,
                               .detuning = clock->detuning,
                               .power_on_ns = now_ns,
                               .base_ns = now_ns};
}

int64_t ec_clock_local(const struct ec_clock *clock, int64_t now_ns)
{
    return now_ns - clock->power_on_ns + llround(gained_ns(clock, now_ns));
}

int64_t ec_clock_when(const struct ec_clock *clock, int64_t local_ns, int64_t near_ns)
{
    /* The rate is within 1.3 % of 1, so each iteration gains almost two digits. */
    for (int round = 0; round < 8; round++) {
        const int64_t error_ns = ec_clock_local(clock, near_ns) - local_ns;

        if (error_ns == 0) {
            break;
        }
        near_ns -= error_ns;
    }
    return near_ns;
}

int64_t ec_clock_not_before(const struct ec_clock *clock, int64_t local_ns, int64_t near_ns)
{
    const int64_t ahead_ns = local_ns - ec_clock_local(clock, near_ns);

    /* A 32nd is more than the rate can be off. */
    return near_ns + ahead_ns - llabs(ahead_ns) / 32 - ROUNDING_NS;
}

void ec_clock_compare(struct ec_clock *clock, int64_t ahead_ns, int64_t now_ns)
{
    const double elapsed_ns = (double)max_i64(now_ns - clock->base_ns, 0);
    const bool in_range = fabs((double)ahead_ns) < MAX_SLEW_NS;

    /* The deviation that remains after the last correction is the crystal's drift. */
    const double drift_ns = (double)ahead_ns + clock->to_slew_ns - slewed_ns(clock, now_ns);

    rebase(clock, now_ns);
    if (clock->compared && in_range) {
        clock->trim =
            clamp_magnitude(clock->trim - drift_ns / (elapsed_ns + TRIM_SETTLING_NS), MAX_TRIM);
    }
    clock->to_slew_ns = clamp_magnitude((double)-ahead_ns, MAX_SLEW_NS);
    clock->compared = in_range;
}

void ec_clock_detune(struct ec_clock *clock, double detuning, int64_t now_ns)
{
    /* Keep the current reading, and any correction in progress. */
    clock->gained_ns += (clock->detuning - detuning) * (double)(now_ns - clock->base_ns);
    clock->detuning = detuning;
}

void ec_clock_step(struct ec_clock *clock, int64_t by_ns)
{
    clock->gained_ns = clamp_magnitude(clock->gained_ns + (double)by_ns, MAX_GAIN_NS);
}

void ec_clock_reset_loop(struct ec_clock *clock, int64_t now_ns)
{
    rebase(clock, now_ns);
    clock->trim = 0;
    clock->compared = false;
}
