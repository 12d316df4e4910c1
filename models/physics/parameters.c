#include "models/physics/parameters.h"

#include "protocols/base/random.h"

#define ARCSEC (1.0 / 1296000)
#define DEGREE (1.0 / 360)
#define HOUR 3600.0

enum variation {
    PLAIN,
    ERROR,     /* 0 in an ideal sensor */
    SCATTERED, /* also between half and all of its size, from unit to unit */
    SIGNED,    /* also of either sign */
};

/* docs/reference/physics.md says where the sizes come from. */
static const struct {
    enum variation variation;
    double optical, magnetic;
} defaults[PARAMETER_COUNT] = {
    [PARAMETER_TEMPERATURE] = {PLAIN, 25, 25},
    [PARAMETER_THERMAL_LAG] = {PLAIN, 60, 60},
    [PARAMETER_SUPPLY] = {PLAIN, 24, 24},
    [PARAMETER_BROWN_OUT] = {PLAIN, 8, 8},
    [PARAMETER_BATTERY] = {PLAIN, 3.6, 3.6},
    [PARAMETER_MIN_TEMPERATURE] = {PLAIN, -273, -40},
    [PARAMETER_MAX_TEMPERATURE] = {PLAIN, 125, 85},
    [PARAMETER_MAX_SPEED] = {PLAIN, 12000, 6000},
    [PARAMETER_MIN_SUPPLY] = {PLAIN, 10, 10},
    [PARAMETER_LOW_BATTERY] = {PLAIN, 0, 3.0},
    [PARAMETER_EMPTY_BATTERY] = {PLAIN, 0, 2.5},
    [PARAMETER_LATENCY] = {ERROR, 2e-6, 20e-6},
    [PARAMETER_NOISE] = {SCATTERED, 1.5 * ARCSEC, 0.005 * DEGREE},
    [PARAMETER_TOP_SPEED] = {ERROR, 15000, 15000},
    [PARAMETER_ECCENTRICITY] = {SCATTERED, 2e-6, 4e-6},
    [PARAMETER_RADIUS] = {PLAIN, 20e-3, 10e-3},
    [PARAMETER_INTERPOLATION_ERROR] = {SCATTERED, 6 * ARCSEC, 0},
    [PARAMETER_LINES] = {PLAIN, 2048, 1},
    [PARAMETER_LED_HALF_LIFE] = {ERROR, 200000 * HOUR, 0},
    [PARAMETER_GEAR_ERROR] = {SCATTERED, 30 * DEGREE, 0},
    [PARAMETER_SINE_OFFSET] = {SIGNED, 0, 500e-6},
    [PARAMETER_COSINE_OFFSET] = {SIGNED, 0, 500e-6},
    [PARAMETER_GAIN_MISMATCH] = {SIGNED, 0, 1000e-6},
    [PARAMETER_PHASE_ERROR] = {SIGNED, 0, 0.03 * DEGREE},
    [PARAMETER_OFFSET_DRIFT] = {SIGNED, 0, 10e-6},
    [PARAMETER_AIR_GAP] = {PLAIN, 1e-3, 1e-3},
    [PARAMETER_DAMPING] = {PLAIN, 0.02, 0.02},
    [PARAMETER_ROTOR_INERTIA] = {PLAIN, 3e-6, 3e-6},
    [PARAMETER_DRAG] = {PLAIN, 1e-3, 1e-3},
};

double parameter_nominal(enum parameter which, enum sensor_kind kind)
{
    return kind == SENSOR_OPTICAL ? defaults[which].optical : defaults[which].magnetic;
}

bool parameter_scatters(enum parameter which)
{
    return defaults[which].variation >= SCATTERED;
}

void parameters_complete(struct parameters *parameters, enum sensor_kind kind, bool ideal,
                         uint64_t seed)
{
    for (enum parameter which = 0; which < PARAMETER_COUNT; which++) {
        const double draw = random_uniform(seed, which);
        double value =
            ideal && defaults[which].variation != PLAIN ? 0 : parameter_nominal(which, kind);

        if (parameter_scatters(which)) {
            value *= (draw < 0 ? 1 - draw : 1 + draw) / 2;
            value *= defaults[which].variation == SIGNED && draw < 0 ? -1 : 1;
        }
        if (!parameter_is_given(parameters, which)) {
            parameters->values[which] = value;
        }
    }
}
