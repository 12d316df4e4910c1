#include "sim/util/text/units.h"

#include <math.h>
#include <string.h>

#define TAU (2 * M_PIl)

/* Only the first spelling is advertised, and none of a row that starts with a bar. */
static const struct {
    enum dimension dimension;
    const char *spellings;
    long double multiplier, divider;
} units[] = {
    {DIMENSION_TIME, "s|sec|secs|second|seconds|Sek|Sekunde|Sekunden", 1, 1},
    {DIMENSION_TIME, "ms|msec|msecs|millis|millisecond|milliseconds|Millisekunden", 1, 1e3L},
    {DIMENSION_TIME, "us|µs|μs|Μs|usec|µsec|μsec|micros|microsecond|microseconds|Mikrosekunden", 1,
     1e6L},
    {DIMENSION_TIME, "ns|nsec|nanosecond|nanoseconds", 1, 1e9L},
    {DIMENSION_TIME, "min|mins|minute|minutes|Minuten", 60, 1},
    {DIMENSION_TIME, "h|hr|hour|hours|Stunden", 3600, 1},
    {DIMENSION_ANGLE,
     "rev|revs|turn|turns|revolution|revolutions|rotations|Umdr|Umdr.|Umdrehung|Umdrehungen", 1, 1},
    {DIMENSION_ANGLE, "deg|°|º|˚|deg.|degs|degree|degrees|Grad", 1, 360},
    {DIMENSION_ANGLE, "rad|radian|radians", 1, TAU},
    {DIMENSION_ANGLE, "arcmin|′|'", 1, 21600},
    {DIMENSION_ANGLE, "arcsec|″|\"|''|′′", 1, 1296000},
    {DIMENSION_ANGLE, "|mdeg|m°", 1, 360e3L},
    {DIMENSION_ANGLE, "|mrad", 1, 1e3L * TAU},
    {DIMENSION_ANGLE, "|gon", 1, 400},
    {DIMENSION_SPEED, "rpm|1/min|rev/min|r/min|U/min|min-1|min^-1|min⁻¹|min -1|UpM|r.p.m.|tr/min",
     1, 1},
    {DIMENSION_SPEED, "rev/s|rps|U/s|U/sec|r/s", 60, 1},
    {DIMENSION_SPEED, "deg/s|°/s", 1, 6},
    {DIMENSION_SPEED, "rad/s|rad s-1|rad·s⁻¹|rad.s-1", 60, TAU},
    {DIMENSION_LENGTH, "m", 1, 1},
    {DIMENSION_LENGTH, "mm", 1, 1e3L},
    {DIMENSION_LENGTH, "um|µm|μm|Μm", 1, 1e6L},
    {DIMENSION_RATIO, "ppm", 1, 1e6L},
    {DIMENSION_RATIO, "%", 1, 100},
    {DIMENSION_COUNT, "", 1, 1},
    {DIMENSION_DRIFT, "ppm/K", 1, 1e6L},
    {DIMENSION_DRIFT, "%/K", 1, 100},
    {DIMENSION_ACCELERATION, "rev/s2|rev/s^2|rev/s²", 1, 1},
    {DIMENSION_ACCELERATION, "rpm/s", 1, 60},
    {DIMENSION_ACCELERATION, "deg/s2|deg/s^2|deg/s²", 1, 360},
    {DIMENSION_ACCELERATION, "rad/s2|rad/s^2|rad/s²", 1, TAU},
    {DIMENSION_JERK, "rev/s3|rev/s^3|rev/s³", 1, 1},
    {DIMENSION_JERK, "rpm/s2|rpm/s^2|rpm/s²", 1, 60},
    {DIMENSION_JERK, "deg/s3|deg/s^3|deg/s³", 1, 360},
    {DIMENSION_JERK, "rad/s3|rad/s^3|rad/s³", 1, TAU},
    {DIMENSION_FREQUENCY, "Hz", 1, 1},
    {DIMENSION_FREQUENCY, "kHz", 1e3L, 1},
    {DIMENSION_TORQUE, "Nm|N m|N·m|N*m|N.m|N-m|N⋅m", 1, 1},
    {DIMENSION_TORQUE, "Ncm|N cm|N·cm", 1, 100},
    {DIMENSION_TORQUE, "mNm|mN m|mN·m", 1, 1e3L},
    {DIMENSION_INERTIA, "kg m2|kgm2|kg m^2|kgm^2|kg*m^2|kg m²|kgm²|kg·m²|kg·m2|kg.m2|kg*m2", 1, 1},
    {DIMENSION_INERTIA, "kg cm2|kgcm2|kg cm^2|kg cm²|kgcm²|kg·cm²", 1, 1e4L},
    {DIMENSION_INERTIA, "g cm2|gcm2|g cm^2|g cm²|gcm²|g·cm²", 1, 1e7L},
    {DIMENSION_VISCOSITY, "Nm s/rad|Nms/rad|N m s/rad|Nms", 1, 1},
    {DIMENSION_VISCOSITY, "Nm/rpm", 60, TAU},
    {DIMENSION_STIFFNESS, "Nm/rad|N m/rad", 1, 1},
    {DIMENSION_STIFFNESS, "Nm/deg", 360, TAU},
    {DIMENSION_TEMPERATURE, "C|°C|degC|℃|ºC|° C|deg C", 1, 1},
    {DIMENSION_VOLTAGE, "V|VDC|V DC|Volt|Volts", 1, 1},
    {DIMENSION_VOLTAGE, "mV", 1, 1e3L},
    {DIMENSION_FIELD, "mT", 1, 1e3L},
    {DIMENSION_FIELD, "T", 1, 1},
    {DIMENSION_BITRATE, "bit/s|bps|Bd|Baud", 1, 1},
    {DIMENSION_BITRATE, "kbit/s|k|kbit|kbps|kBd|kBaud|kbits/s", 1e3L, 1},
    {DIMENSION_BITRATE, "Mbit/s|M|Mbit|Mbps|MBd|MBaud|Mbits/s", 1e6L, 1},
};

static bool is_spelled(const char *spellings, const char *name, size_t length)
{
    for (const char *at = spellings + (*spellings == '|');; at++) {
        const size_t size = strcspn(at, "|");

        if (size == length && strncasecmp(at, name, length) == 0) {
            return true;
        }
        at += size;
        if (!*at) {
            return false;
        }
    }
}

static bool find_in_table(const char *name, size_t length, enum dimension dimension,
                          struct unit *unit)
{
    while (length > 0 && name[length - 1] == ' ') {
        length--;
    }
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].dimension == dimension && is_spelled(units[i].spellings, name, length)) {
            *unit = (struct unit){units[i].multiplier, units[i].divider};
            return true;
        }
    }
    return false;
}

static bool find_angle_per_time(const char *name, struct unit *unit)
{
    static const char *const joints[] = {"/", " per ", "_per_", " pro "};

    for (size_t i = 0; i < COUNT_OF(joints); i++) {
        const char *joint = strcasestr(name, joints[i]);
        const char *rest = joint ? joint + strlen(joints[i]) : "";
        struct unit travel;
        struct unit time;

        rest += strspn(rest, " ");
        if (joint && find_in_table(name, (size_t)(joint - name), DIMENSION_ANGLE, &travel) &&
            find_in_table(rest, strlen(rest), DIMENSION_TIME, &time)) {
            *unit = (struct unit){60 * travel.multiplier * time.divider,
                                  travel.divider * time.multiplier};
            return true;
        }
    }
    return false;
}

bool unit_find(const char *name, enum dimension dimension, struct unit *unit)
{
    return find_in_table(name, strlen(name), dimension, unit) ||
           (dimension == DIMENSION_SPEED && find_angle_per_time(name, unit));
}

long double unit_size(const char *name, enum dimension dimension)
{
    struct unit unit;

    return unit_find(name, dimension, &unit) ? unit.multiplier / unit.divider : 0;
}

struct phrase unit_list(enum dimension dimension)
{
    struct phrase list = {""};

    for (size_t i = 0; i < COUNT_OF(units); i++) {
        const int length = (int)strcspn(units[i].spellings, "|");

        if (units[i].dimension == dimension && length > 0) {
            list = phrase_of("%s%s%.*s", list.text, *list.text ? ", " : "", length,
                             units[i].spellings);
        }
    }
    return list;
}
