/* An encoder's physical values over time: steps, ramps, and the lag of its temperature. */
#pragma once

#include "models/physics/parameters.h"

/* Encoders look back over their integration times, so the latest changes are kept. */
#define ENVIRONMENT_HISTORY 8

/* The value goes linearly from `from` to the parameter's. */
struct value_ramp {
    int64_t start_ns, duration_ns;
    double from;
};

struct environment_period {
    int64_t from_ns;
    double values[PARAMETER_COUNT];
    struct value_ramp ambient, supply;
    double first_temperature_c; /* inside the encoder, at ambient.start_ns */
    int64_t aged_ns;            /* when the age was the parameter's */
};

struct environment {
    size_t count;     /* of all periods so far */
    uint64_t changes; /* also those that replace a period */
    struct environment_period periods[ENVIRONMENT_HISTORY];
};

/* The parameters must be complete. */
void environment_init(struct environment *environment, const struct parameters *parameters);

/* Takes the values that are given. Temperature and supply ramp if over_ns is not 0. */
void environment_change(struct environment *environment, int64_t now_ns,
                        const struct parameters *changes, int64_t over_ns);

const struct environment_period *environment_at(const struct environment *environment,
                                                int64_t time_ns);

double period_temperature_c(const struct environment_period *period, int64_t time_ns);
double period_supply_v(const struct environment_period *period, int64_t time_ns);
double period_age_s(const struct environment_period *period, int64_t time_ns);

/* The first time from now_ns on at which the supply is below `volts`, or with `rising` at or
 * above them; TIME_NEVER if that will not be. */
int64_t period_supply_crossing_ns(const struct environment_period *period, int64_t now_ns,
                                  double volts, bool rising);
