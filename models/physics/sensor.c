#include "models/physics/sensor.h"

#include <math.h>

#include "protocols/base/random.h"

/* The sensor takes a new sample, with new noise, at this interval. */
#define CONVERSION_NS NS_PER_US

/* Signals are parts of the nominal one. */
#define FAINTEST_SIGNAL 1e-3
#define LIGHT_WARNING 0.5
#define LIGHT_ERROR 0.25
#define FIELD_WEAK 0.3
#define FIELD_TOO_WEAK_TO_COUNT 0.1
#define FIELD_DISTURBED 0.5

#define NOMINAL_FIELD_T 50e-3
#define NOMINAL_AIR_GAP_M 1e-3
#define MAGNET_DEPTH_M 2e-3
#define FIELD_LOSS_PER_K 1.2e-3
#define REFERENCE_C 25

/* Of the first wheel of a geared multiturn stage. */
#define WHEEL_TURNS 16

enum {
    ECCENTRICITY_PHASE,
    FINE_PHASE,
    COARSE_PHASE
};
enum {
    STRAY_DIRECTION = FINE_PHASE,
    DRIFT_DIRECTION = COARSE_PHASE
};

void sensor_init(struct sensor *sensor, enum sensor_kind kind, uint64_t seed,
                 const struct coupling *coupling, const struct environment *environment)
{
    *sensor = (struct sensor){kind, random_bits(seed, 0), coupling, environment, {0}};
    for (size_t i = 0; i < COUNT_OF(sensor->phases); i++) {
        sensor->phases[i] = random_bits(seed, i + 1);
    }
}

static const struct defects *defects_of(const struct sensor *sensor, int64_t time_ns)
{
    return defects_at(sensor->coupling->defects, time_ns);
}

static double temperature_c(const struct environment_period *period, const struct defects *defects,
                            int64_t time_ns)
{
    return defects->heated ? defects->temperature_c : period_temperature_c(period, time_ns);
}

double sensor_temperature_c(const struct sensor *sensor, int64_t time_ns)
{
    return temperature_c(environment_at(sensor->environment, time_ns), defects_of(sensor, time_ns),
                         time_ns);
}

static double at_least_faint(double signal)
{
    return signal > FAINTEST_SIGNAL ? signal : FAINTEST_SIGNAL;
}

static double light(const struct environment_period *period, const struct defects *defects,
                    int64_t time_ns)
{
    const double half_life_s = period->values[PARAMETER_LED_HALF_LIFE];
    const double aged = half_life_s > 0 ? exp2(-period_age_s(period, time_ns) / half_life_s) : 1;

    return at_least_faint(aged * (1 - period->values[PARAMETER_DIRT]) * (1 - defects->dirt));
}

static double field(const struct environment_period *period, const struct defects *defects,
                    double warming_k)
{
    const double nearness =
        (NOMINAL_AIR_GAP_M + MAGNET_DEPTH_M) / (period->values[PARAMETER_AIR_GAP] + MAGNET_DEPTH_M);

    return at_least_faint(nearness * nearness * nearness * (1 - FIELD_LOSS_PER_K * warming_k) *
                          (1 - defects->field_loss));
}

/* The disc corrects an error of the gear wheels of up to half a turn. */
static double miscounted_turns(const struct sensor *sensor, const struct environment_period *period,
                               angle rotor)
{
    const double error = period->values[PARAMETER_GEAR_ERROR];

    if (error < 0.5) {
        return 0;
    }
    return round(error *
                 angle_sine((uint64_t)(rotor / WHEEL_TURNS) + sensor->phases[COARSE_PHASE]));
}

static double optical_error(const struct sensor *sensor, const struct environment_period *period,
                            angle rotor, double signal)
{
    const uint64_t within_line = (uint64_t)rotor * (uint64_t)period->values[PARAMETER_LINES];
    const double size = period->values[PARAMETER_INTERPOLATION_ERROR] / signal;

    return miscounted_turns(sensor, period, rotor) +
           size * angle_sine(within_line + sensor->phases[FINE_PHASE]);
}

static double magnetic_error(const struct sensor *sensor, const struct environment_period *period,
                             angle rotor, double signal, double warming_k)
{
    const double *values = period->values;
    const uint64_t *phases = sensor->phases;
    const double stray = values[PARAMETER_STRAY_FIELD] / NOMINAL_FIELD_T;
    const double drift = values[PARAMETER_OFFSET_DRIFT] * warming_k;
    const double ideal_sine = angle_sine((uint64_t)rotor);
    const double ideal_cosine = angle_cosine((uint64_t)rotor);
    double sine_offset = values[PARAMETER_SINE_OFFSET];
    double cosine_offset = values[PARAMETER_COSINE_OFFSET];

    if (stray != 0 || drift != 0) {
        sine_offset += stray * angle_sine(phases[STRAY_DIRECTION]) +
                       drift * angle_sine(phases[DRIFT_DIRECTION]);
        cosine_offset += stray * angle_cosine(phases[STRAY_DIRECTION]) +
                         drift * angle_cosine(phases[DRIFT_DIRECTION]);
    }

    /* Each channel's departure from the ideal, so that an ideal one gives exactly 0. */
    const angle shifted = rotor + angle_from_turns(values[PARAMETER_PHASE_ERROR]);
    const double sine = (1 + values[PARAMETER_GAIN_MISMATCH]) * angle_sine((uint64_t)shifted) -
                        ideal_sine + sine_offset / signal;
    const double cosine = cosine_offset / signal;

    return atan2(sine * ideal_cosine - cosine * ideal_sine,
                 1 + sine * ideal_sine + cosine * ideal_cosine) /
           RADIANS_PER_TURN;
}

/* The excess over the top speed, as a fraction of it, up to 1. */
static double overrun(const struct sensor *sensor, const struct environment_period *period,
                      int64_t time_ns)
{
    const double top_rpm = period->values[PARAMETER_TOP_SPEED];

    if (top_rpm == 0) {
        return 0;
    }

    const double rpm = 60 * fabs(coupling_speed(sensor->coupling, time_ns));

    return rpm > top_rpm ? fmin(rpm / top_rpm - 1, 1) : 0;
}

/* Normally distributed, with standard deviation 1 (Box and Muller). */
static double normal_noise(const struct sensor *sensor, int64_t time_ns)
{
    const uint64_t bits = random_bits(sensor->seed, (uint64_t)(time_ns / CONVERSION_NS));

    return sqrt(-2 * log(((double)(uint32_t)(bits >> 32) + 1) * 0x1p-32)) *
           angle_cosine(bits << 32);
}

__attribute__((flatten)) angle sensor_angle(const struct sensor *sensor, int64_t time_ns)
{
    const struct environment_period *period = environment_at(sensor->environment, time_ns);
    const struct defects *defects = defects_of(sensor, time_ns);
    const double *values = period->values;
    const int64_t seen_ns = time_ns - (int64_t)(values[PARAMETER_LATENCY] * NS_PER_S + 0.5);
    const angle rotor = coupling_angle(sensor->coupling, seen_ns);
    double signal = 0;
    double error = 0;

    if (sensor->kind == SENSOR_OPTICAL) {
        signal = light(period, defects, time_ns);
        error = optical_error(sensor, period, rotor, signal);
    } else {
        const double warming_k = temperature_c(period, defects, time_ns) - REFERENCE_C;

        signal = field(period, defects, warming_k);
        error = magnetic_error(sensor, period, rotor, signal, warming_k);
    }
    if (values[PARAMETER_ECCENTRICITY] > 0) {
        error += values[PARAMETER_ECCENTRICITY] / values[PARAMETER_RADIUS] / RADIANS_PER_TURN *
                 angle_sine((uint64_t)rotor + sensor->phases[ECCENTRICITY_PHASE]);
    }

    const double deviation =
        values[PARAMETER_NOISE] / signal + overrun(sensor, period, seen_ns) / 4 + defects->noise;

    if (deviation > 0) {
        error += deviation * normal_noise(sensor, time_ns);
    }
    return rotor + angle_from_turns(error);
}

static unsigned optical_causes(const struct sensor *sensor, const struct environment_period *period,
                               int64_t time_ns)
{
    const double signal = light(period, defects_of(sensor, time_ns), time_ns);
    const bool wrong =
        signal < LIGHT_ERROR || overrun(sensor, period, time_ns) > 0 ||
        miscounted_turns(sensor, period, coupling_angle(sensor->coupling, time_ns)) != 0;

    return (wrong ? CAUSE_SENSOR_ERROR : 0U) | (signal < LIGHT_WARNING ? CAUSE_SENSOR_WARNING : 0U);
}

static unsigned magnetic_causes(const struct sensor *sensor,
                                const struct environment_period *period, int64_t time_ns)
{
    const double signal = field(period, defects_of(sensor, time_ns),
                                sensor_temperature_c(sensor, time_ns) - REFERENCE_C);
    const double stray = period->values[PARAMETER_STRAY_FIELD] / NOMINAL_FIELD_T;
    unsigned causes = overrun(sensor, period, time_ns) > 0 ? CAUSE_TURNS_OUT_OF_STEP : 0;

    if (signal < FIELD_WEAK || stray > FIELD_DISTURBED * signal) {
        causes |= CAUSE_WEAK_FIELD;
    }
    if (signal < FIELD_TOO_WEAK_TO_COUNT || stray > signal) {
        causes |= CAUSE_FIELD_SEQUENCE;
    }
    return causes;
}

unsigned sensor_causes(const struct sensor *sensor, int64_t time_ns)
{
    const struct environment_period *period = environment_at(sensor->environment, time_ns);

    return (sensor->kind == SENSOR_OPTICAL ? optical_causes : magnetic_causes)(sensor, period,
                                                                               time_ns);
}
