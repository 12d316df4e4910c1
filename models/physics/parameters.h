/* The physical values of one encoder, of its mounting and of its surroundings. */
#pragma once

#include "protocols/base/basics.h"

enum sensor_kind {
    SENSOR_NONE, /* the device is not an encoder */
    SENSOR_OPTICAL,
    SENSOR_MAGNETIC
};

/* Angles are in turns, speeds in rpm, temperatures in degrees Celsius, the rest in SI units. */
enum parameter {
    PARAMETER_TEMPERATURE,
    PARAMETER_THERMAL_LAG,
    PARAMETER_SUPPLY,
    PARAMETER_BROWN_OUT,
    PARAMETER_BATTERY,
    PARAMETER_AGE,

    PARAMETER_MIN_TEMPERATURE,
    PARAMETER_MAX_TEMPERATURE,
    PARAMETER_MAX_SPEED,
    PARAMETER_MIN_SUPPLY,
    PARAMETER_LOW_BATTERY,
    PARAMETER_EMPTY_BATTERY,

    PARAMETER_LATENCY,
    PARAMETER_NOISE,
    PARAMETER_TOP_SPEED,
    PARAMETER_ECCENTRICITY,
    PARAMETER_RADIUS,

    PARAMETER_INTERPOLATION_ERROR,
    PARAMETER_LINES,
    PARAMETER_LED_HALF_LIFE,
    PARAMETER_DIRT,
    PARAMETER_GEAR_ERROR,

    PARAMETER_SINE_OFFSET,
    PARAMETER_COSINE_OFFSET,
    PARAMETER_GAIN_MISMATCH,
    PARAMETER_PHASE_ERROR,
    PARAMETER_OFFSET_DRIFT,
    PARAMETER_AIR_GAP,
    PARAMETER_STRAY_FIELD,

    PARAMETER_BACKLASH,
    PARAMETER_STIFFNESS,
    PARAMETER_DAMPING,
    PARAMETER_ROTOR_INERTIA,
    PARAMETER_DRAG,
    PARAMETER_SLIP_TORQUE,
    PARAMETER_BREAK_TORQUE,
    PARAMETER_COUNT,
};

struct parameters {
    uint64_t given; /* a bit for each value that the user has chosen */
    double values[PARAMETER_COUNT];
};

static inline bool parameter_is_given(const struct parameters *parameters, enum parameter which)
{
    return parameters->given >> which & 1;
}

static inline void parameter_give(struct parameters *parameters, enum parameter which, double value)
{
    parameters->given |= UINT64_C(1) << which;
    parameters->values[which] = value;
}

/* The value of a typical unit. Errors that scatter reach at most this. */
double parameter_nominal(enum parameter which, enum sensor_kind kind);
bool parameter_scatters(enum parameter which);

/* Fills in what is not given: the seeded values of one unit, or those of an ideal sensor. */
void parameters_complete(struct parameters *parameters, enum sensor_kind kind, bool ideal,
                         uint64_t seed);
