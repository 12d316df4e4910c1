#include "models/physics/environment.h"

#include <math.h>
#include <string.h>

void environment_init(struct environment *environment, const struct parameters *parameters)
{
    struct environment_period *period = &environment->periods[0];

    environment->count = 1;
    *period = (struct environment_period){0};
    memcpy(period->values, parameters->values, sizeof period->values);
}

const struct environment_period *environment_at(const struct environment *environment,
                                                int64_t time_ns)
{
    const size_t oldest = environment->count - min_size(environment->count, ENVIRONMENT_HISTORY);
    size_t number = environment->count - 1;

    while (number > oldest &&
           environment->periods[number % ENVIRONMENT_HISTORY].from_ns > time_ns) {
        number--;
    }
    return &environment->periods[number % ENVIRONMENT_HISTORY];
}

static double ramp_value(const struct value_ramp *ramp, double to, int64_t time_ns)
{
    const int64_t elapsed_ns = max_i64(time_ns - ramp->start_ns, 0);

    if (elapsed_ns >= ramp->duration_ns) {
        return to;
    }
    return ramp->from + (to - ramp->from) * (double)elapsed_ns / (double)ramp->duration_ns;
}

/* The exact solution of T' = (ambient - T) / lag, for an ambient that ramps and then stays. */
double period_temperature_c(const struct environment_period *period, int64_t time_ns)
{
    const struct value_ramp *ramp = &period->ambient;
    const double lag_ns = period->values[PARAMETER_THERMAL_LAG] * NS_PER_S;
    const double target = period->values[PARAMETER_TEMPERATURE];
    const double ambient = ramp_value(ramp, target, time_ns);

    if (ramp->duration_ns == 0 || lag_ns == 0) {
        return ambient;
    }

    const int64_t elapsed_ns = max_i64(time_ns - ramp->start_ns, 0);
    const int64_t ramped_ns = min_i64(elapsed_ns, ramp->duration_ns);
    const double steady_lag = (target - ramp->from) / (double)ramp->duration_ns * lag_ns;
    const double start = period->first_temperature_c - ramp->from;
    const double behind = start + (start + steady_lag) * expm1(-(double)ramped_ns / lag_ns);

    return ambient + behind * exp(-(double)(elapsed_ns - ramped_ns) / lag_ns);
}

double period_supply_v(const struct environment_period *period, int64_t time_ns)
{
    return ramp_value(&period->supply, period->values[PARAMETER_SUPPLY], time_ns);
}

double period_age_s(const struct environment_period *period, int64_t time_ns)
{
    return period->values[PARAMETER_AGE] + (double)(time_ns - period->aged_ns) / NS_PER_S;
}

int64_t period_supply_crossing_ns(const struct environment_period *period, int64_t now_ns,
                                  double volts, bool rising)
{
    const struct value_ramp *ramp = &period->supply;
    const double target = period->values[PARAMETER_SUPPLY];

    if ((period_supply_v(period, now_ns) >= volts) == rising) {
        return now_ns;
    }
    if ((target >= volts) != rising) {
        return TIME_NEVER;
    }

    const double part = (volts - ramp->from) / (target - ramp->from);

    return max_i64(ramp->start_ns + llround(part * (double)ramp->duration_ns), now_ns) + 1;
}

static void restart_ambient(struct environment_period *period,
                            const struct environment_period *before, int64_t over_ns)
{
    period->first_temperature_c = period_temperature_c(before, period->from_ns);
    period->ambient = (struct value_ramp){
        period->from_ns, over_ns,
        ramp_value(&before->ambient, before->values[PARAMETER_TEMPERATURE], period->from_ns)};
}

void environment_change(struct environment *environment, int64_t now_ns,
                        const struct parameters *changes, int64_t over_ns)
{
    const struct environment_period *before = environment_at(environment, TIME_NEVER);
    const struct value_ramp *ambient = &before->ambient;
    struct environment_period period = *before;

    environment->changes++;
    period.from_ns = now_ns;
    for (enum parameter which = 0; which < PARAMETER_COUNT; which++) {
        if (parameter_is_given(changes, which)) {
            period.values[which] = changes->values[which];
        }
    }
    if (parameter_is_given(changes, PARAMETER_TEMPERATURE)) {
        restart_ambient(&period, before, over_ns);
    } else if (parameter_is_given(changes, PARAMETER_THERMAL_LAG) && ambient->duration_ns > 0) {
        /* The new lag applies from now on, to what is left of the ramp. */
        restart_ambient(&period, before,
                        max_i64(ambient->duration_ns - (now_ns - ambient->start_ns), 1));
    }
    if (parameter_is_given(changes, PARAMETER_SUPPLY)) {
        period.supply = (struct value_ramp){now_ns, over_ns, period_supply_v(before, now_ns)};
    }
    if (parameter_is_given(changes, PARAMETER_AGE)) {
        period.aged_ns = now_ns;
    }
    /* The changes of one instant are one period, or they would push the past out of the history. */
    environment->count -= environment->count > 1 && before->from_ns == now_ns;
    environment->periods[environment->count++ % ENVIRONMENT_HISTORY] = period;
}
