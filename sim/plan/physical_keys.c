#include "sim/plan/physical_keys.h"

#include <math.h>

enum {
    OPTICAL = 1 << SENSOR_OPTICAL,
    MAGNETIC = 1 << SENSOR_MAGNETIC,
    BOTH = OPTICAL | MAGNETIC
};

static const struct physical_key keys[PARAMETER_COUNT] = {
    [PARAMETER_TEMPERATURE] = {"temperature", DIMENSION_TEMPERATURE, "C", -273, 500, BOTH,
                               "Around the encoder"},
    [PARAMETER_THERMAL_LAG] = {"thermal-lag", DIMENSION_TIME, "s", 0, 1e5, BOTH,
                               "Time constant with which it follows a ramp"},
    [PARAMETER_SUPPLY] = {"supply", DIMENSION_VOLTAGE, "V", 0, 100, BOTH, "Supply voltage"},
    [PARAMETER_BROWN_OUT] = {"brown-out", DIMENSION_VOLTAGE, "V", 1, 99, BOTH,
                             "Below this it is off, until 1 V more"},
    [PARAMETER_BATTERY] = {"battery", DIMENSION_VOLTAGE, "V", 0, 10, MAGNETIC,
                           "The turn counter's battery"},
    [PARAMETER_AGE] = {"age", DIMENSION_TIME, "h", 0, 1e6, BOTH, "Operating time so far"},
    [PARAMETER_MIN_TEMPERATURE] = {"min-temperature", DIMENSION_TEMPERATURE, "C", -273, 500,
                                   MAGNETIC, "Below this the sensor is too cold"},
    [PARAMETER_MAX_TEMPERATURE] = {"max-temperature", DIMENSION_TEMPERATURE, "C", -273, 500, BOTH,
                                   "Above this the sensor is too hot"},
    [PARAMETER_MAX_SPEED] = {"max-speed", DIMENSION_SPEED, "rpm", 0, 1e6, BOTH,
                             "Above this is overspeed, where the model reports that"},
    [PARAMETER_MIN_SUPPLY] = {"min-supply", DIMENSION_VOLTAGE, "V", 0, 100, MAGNETIC,
                              "Below this is undervoltage, where the model reports that"},
    [PARAMETER_LOW_BATTERY] = {"low-battery", DIMENSION_VOLTAGE, "V", 0, 10, MAGNETIC,
                               "Below this the battery is low"},
    [PARAMETER_EMPTY_BATTERY] = {"empty-battery", DIMENSION_VOLTAGE, "V", 0, 10, MAGNETIC,
                                 "Below this it counts no turns"},
    [PARAMETER_LATENCY] = {"latency", DIMENSION_TIME, "us", 0, 1e6, BOTH,
                           "Age of a sample when it is read"},
    [PARAMETER_NOISE] = {"noise", DIMENSION_ANGLE, "arcsec", 0, 648000, BOTH,
                         "Standard deviation, at the nominal signal"},
    [PARAMETER_TOP_SPEED] = {"top-speed", DIMENSION_SPEED, "rpm", 0, 1e6, BOTH,
                             "Above this the sensor loses track; 0 for none"},
    [PARAMETER_ECCENTRICITY] = {"eccentricity", DIMENSION_LENGTH, "um", 0, 1e4, BOTH,
                                "Of the disc or the magnet"},
    [PARAMETER_RADIUS] = {"radius", DIMENSION_LENGTH, "mm", 0.1, 1e4, BOTH,
                          "Against which the eccentricity counts"},
    [PARAMETER_INTERPOLATION_ERROR] = {"interpolation-error", DIMENSION_ANGLE, "arcsec", 0, 648000,
                                       OPTICAL, "Amplitude within one line"},
    [PARAMETER_LINES] = {"lines", DIMENSION_COUNT, "", 1, 1e6, OPTICAL, "Lines on the disc"},
    [PARAMETER_LED_HALF_LIFE] = {"led-half-life", DIMENSION_TIME, "h", 0, 1e7, OPTICAL,
                                 "Age at which the light has halved; 0 for never"},
    [PARAMETER_DIRT] = {"dirt", DIMENSION_RATIO, "%", 0, 100, OPTICAL, "Light that is lost"},
    [PARAMETER_GEAR_ERROR] = {"gear-error", DIMENSION_ANGLE, "deg", 0, 3600, OPTICAL,
                              "Of the multiturn wheels; from 180 deg they miscount"},
    [PARAMETER_SINE_OFFSET] = {"sine-offset", DIMENSION_RATIO, "%", -100, 100, MAGNETIC,
                               "Of the nominal amplitude"},
    [PARAMETER_COSINE_OFFSET] = {"cosine-offset", DIMENSION_RATIO, "%", -100, 100, MAGNETIC,
                                 "Of the nominal amplitude"},
    [PARAMETER_GAIN_MISMATCH] = {"gain-mismatch", DIMENSION_RATIO, "%", -100, 100, MAGNETIC,
                                 "Of the sine against the cosine"},
    [PARAMETER_PHASE_ERROR] = {"phase-error", DIMENSION_ANGLE, "deg", -90, 90, MAGNETIC,
                               "Of the sine against the cosine"},
    [PARAMETER_OFFSET_DRIFT] = {"offset-drift", DIMENSION_DRIFT, "ppm/K", -1e4, 1e4, MAGNETIC,
                                "Of the offsets, away from 25 C"},
    [PARAMETER_AIR_GAP] = {"air-gap", DIMENSION_LENGTH, "mm", 0, 100, MAGNETIC,
                           "From the magnet to the sensor"},
    [PARAMETER_STRAY_FIELD] = {"stray-field", DIMENSION_FIELD, "mT", 0, 1e4, MAGNETIC,
                               "Beside the magnet's 50 mT"},
    [PARAMETER_BACKLASH] = {"backlash", DIMENSION_ANGLE, "deg", 0, 3600, BOTH,
                            "The whole play, at the encoder"},
    [PARAMETER_STIFFNESS] = {"stiffness", DIMENSION_STIFFNESS, "Nm/rad", 0, 1e7, BOTH,
                             "Of the coupling; 0 for rigid"},
    [PARAMETER_DAMPING] = {"damping", DIMENSION_RATIO, "%", 0, 200, BOTH,
                           "Of the critical damping"},
    [PARAMETER_ROTOR_INERTIA] = {"rotor-inertia", DIMENSION_INERTIA, "kg m2", 1e-9, 10, BOTH,
                                 "Of the encoder's own rotor"},
    [PARAMETER_DRAG] = {"drag", DIMENSION_TORQUE, "mNm", 0, 1e5, BOTH,
                        "Friction of its bearings, behind a springy coupling"},
    [PARAMETER_SLIP_TORQUE] = {"slip-torque", DIMENSION_TORQUE, "Nm", 0, 1e6, BOTH,
                               "Above this the coupling slips; 0 for never"},
    [PARAMETER_BREAK_TORQUE] = {"break-torque", DIMENSION_TORQUE, "Nm", 0, 1e6, BOTH,
                                "Above this it breaks for good; 0 for never"},
};

const struct physical_key *physical_key(enum parameter which)
{
    return &keys[which];
}

static double in_shown_unit(const struct physical_key *key, long double value)
{
    return (double)(value / unit_size(key->unit, key->dimension));
}

bool physical_key_parse(const struct physical_key *key, const char *text, double *value,
                        struct problem *problem)
{
    long double parsed = 0;

    if (!parse_quantity(text, key->dimension, NULL, &parsed, problem)) {
        return false;
    }
    if (in_shown_unit(key, parsed) < key->min || in_shown_unit(key, parsed) > key->max ||
        (key->dimension == DIMENSION_COUNT && parsed != floorl(parsed))) {
        return fail_usage(problem, "%s cannot be; give %.10g to %.10g %s", text, key->min, key->max,
                          key->dimension == DIMENSION_COUNT ? "as a whole number" : key->unit);
    }
    *value = (double)parsed;
    return true;
}

void physical_keys_print(const struct model *model, FILE *out)
{
    fprintf(out,
            "| %-21s | %-18s | Meaning |\n|-----------------------|--------------------|---|\n",
            "Key", "Default");
    for (enum parameter which = 0; which < PARAMETER_COUNT; which++) {
        const struct physical_key *key = &keys[which];
        char name[32];
        char initial[48];

        snprintf(name, sizeof name, "`%s`", key->name);
        snprintf(initial, sizeof initial, "%s%g %s", parameter_scatters(which) ? "up to " : "",
                 in_shown_unit(key, parameter_nominal(which, model->sensor)), key->unit);
        if (model_has_parameter(model, which)) {
            fprintf(out, "| %-21s | %-18s | %s. |\n", name, initial, key->meaning);
        }
    }
}
