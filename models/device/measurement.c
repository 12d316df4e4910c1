/* What an encoder's firmware can find out about the world. */
#include <math.h>

#include "models/device/device.h"

/* A high gear can pass any count. The firmware's sums and differences of steps need this room. */
#define SPARE_BITS 3

angle device_measured_angle(const struct device *device, int64_t time_ns)
{
    return sensor_angle(&device->sensor, time_ns) - device->lost_turns * ANGLE_TURN;
}

int64_t device_steps(const struct device *device, int64_t time_ns)
{
    const unsigned bits = (unsigned)device->config.st_bits;
    const angle measured = device_measured_angle(device, time_ns);
    int64_t steps = angle_to_steps(measured, bits);

    if (device->defects.count > 0) {
        const struct misreading *wrong = &defects_search(&device->defects, time_ns)->misreading;

        steps = misread_steps(wrong, angle_to_steps(misread_angle(wrong, measured, time_ns), bits));
    }
    return (int64_t)((uint64_t)steps << SPARE_BITS) >> SPARE_BITS;
}

double device_temperature_c(const struct device *device, int64_t time_ns)
{
    return sensor_temperature_c(&device->sensor, time_ns);
}

double device_supply_v(const struct device *device, int64_t time_ns)
{
    const struct defects *defects = defects_at(&device->defects, time_ns);
    const double volts = period_supply_v(environment_at(&device->environment, time_ns), time_ns);

    return defects->supply_dips ? fmin(volts, defects->supply_v) : volts;
}

double device_battery_v(const struct device *device, int64_t time_ns)
{
    const struct defects *defects = defects_at(&device->defects, time_ns);
    const double *values = environment_at(&device->environment, time_ns)->values;
    const double low_v = (values[PARAMETER_LOW_BATTERY] + values[PARAMETER_EMPTY_BATTERY]) / 2;

    if (defects->battery_empty) {
        return 0;
    }
    return defects->battery_low ? fmin(values[PARAMETER_BATTERY], low_v)
                                : values[PARAMETER_BATTERY];
}

static unsigned cause_if(bool present, enum cause cause)
{
    return present ? cause : 0;
}

unsigned device_causes(const struct device *device, int64_t time_ns)
{
    const double *limits = environment_at(&device->environment, time_ns)->values;
    const double temperature_c = device_temperature_c(device, time_ns);
    const double speed = fabs(coupling_speed(&device->coupling, time_ns));
    const double battery_v = device_battery_v(device, time_ns);
    const bool optical = device->config.model->sensor == SENSOR_OPTICAL;
    unsigned causes = sensor_causes(&device->sensor, time_ns);

    /* The optical models' firmware has limits of its own; these are the sensor chip's. */
    causes |= cause_if(temperature_c < limits[PARAMETER_MIN_TEMPERATURE] ||
                           temperature_c > limits[PARAMETER_MAX_TEMPERATURE],
                       optical ? CAUSE_SENSOR_WARNING : CAUSE_TEMPERATURE);
    causes |= cause_if(speed > limits[PARAMETER_MAX_SPEED] / 60, CAUSE_OVERSPEED);
    causes |= cause_if(device_supply_v(device, time_ns) < limits[PARAMETER_MIN_SUPPLY],
                       CAUSE_UNDERVOLTAGE);
    causes |= cause_if(battery_v < limits[PARAMETER_LOW_BATTERY], CAUSE_BATTERY_LOW);
    causes |= cause_if(battery_v < limits[PARAMETER_EMPTY_BATTERY], CAUSE_BATTERY_EMPTY);
    causes |= cause_if(device->started_by_watchdog, CAUSE_WATCHDOG_RESET);
    causes |= cause_if(nvm_is_corrupt(&device->nvm), CAUSE_STORE_CORRUPT);
    if (device->config.mt_bits == 0) {
        causes &= ~(unsigned)(CAUSE_FIELD_SEQUENCE | CAUSE_TURNS_OUT_OF_STEP | CAUSE_BATTERY_LOW |
                              CAUSE_BATTERY_EMPTY);
    }
    return causes | device->forced_causes;
}
