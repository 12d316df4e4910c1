#include "sim/util/text/quantity.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "models/physics/shaft.h"
#include "protocols/base/fault.h"
#include "protocols/canopen/wire/frame.h"
#include "sim/util/text/unicode.h"

#define MAX_TURNS 0x1p36L
#define TAU (2 * M_PIl)

/* A unit is multiplier / divider of its dimension's own. Only the first spelling is advertised. */
static const struct unit {
    enum dimension dimension;
    const char *spellings;
    long double multiplier, divider;
} units[] = {
    {DIMENSION_TIME, "s|sec", 1, 1},
    {DIMENSION_TIME, "ms", 1, 1e3L},
    {DIMENSION_TIME, "us|µs|μs|Μs", 1, 1e6L},
    {DIMENSION_TIME, "ns", 1, 1e9L},
    {DIMENSION_TIME, "min", 60, 1},
    {DIMENSION_TIME, "h", 3600, 1},
    {DIMENSION_ANGLE, "rev|revs|turn|turns", 1, 1},
    {DIMENSION_ANGLE, "deg|°", 1, 360},
    {DIMENSION_ANGLE, "rad", 1, TAU},
    {DIMENSION_ANGLE, "arcmin", 1, 21600},
    {DIMENSION_ANGLE, "arcsec", 1, 1296000},
    {DIMENSION_SPEED, "rpm|1/min|rev/min|r/min|U/min|min-1|min^-1|min⁻¹", 1, 1},
    {DIMENSION_SPEED, "rev/s|rps", 60, 1},
    {DIMENSION_SPEED, "deg/s|°/s", 1, 6},
    {DIMENSION_SPEED, "rad/s", 60, TAU},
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
    {DIMENSION_TORQUE, "Nm|N m|N·m|N*m", 1, 1},
    {DIMENSION_TORQUE, "Ncm|N cm", 1, 100},
    {DIMENSION_TORQUE, "mNm", 1, 1e3L},
    {DIMENSION_INERTIA, "kg m2|kgm2|kg m^2|kgm^2|kg*m^2|kg m²|kgm²|kg·m²", 1, 1},
    {DIMENSION_INERTIA, "kg cm2|kgcm2|kg cm^2|kg cm²|kgcm²", 1, 1e4L},
    {DIMENSION_INERTIA, "g cm2|gcm2|g cm^2|g cm²|gcm²", 1, 1e7L},
    {DIMENSION_VISCOSITY, "Nm s/rad|Nms/rad|N m s/rad|Nms", 1, 1},
    {DIMENSION_VISCOSITY, "Nm/rpm", 60, TAU},
    {DIMENSION_STIFFNESS, "Nm/rad|N m/rad", 1, 1},
    {DIMENSION_STIFFNESS, "Nm/deg", 360, TAU},
    {DIMENSION_TEMPERATURE, "C|°C|degC", 1, 1},
    {DIMENSION_VOLTAGE, "V", 1, 1},
    {DIMENSION_VOLTAGE, "mV", 1, 1e3L},
    {DIMENSION_FIELD, "mT", 1, 1e3L},
    {DIMENSION_FIELD, "T", 1, 1},
    {DIMENSION_BITRATE, "bit/s|bps", 1, 1},
    {DIMENSION_BITRATE, "kbit/s|k|kbit|kbps", 1e3L, 1},
    {DIMENSION_BITRATE, "Mbit/s|M|Mbit|Mbps", 1e6L, 1},
};

bool parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                   struct problem *problem)
{
    const size_t length = strlen(text);
    const bool suffixed = length > 1 && tolower((unsigned char)text[length - 1]) == 'h';
    const bool prefixed = strncasecmp(text + (*text == '-'), "0x", 2) == 0;
    char *end = NULL;

    errno = 0;

    const int64_t number = strtoll(text, &end, suffixed || prefixed ? 16 : 10);

    if (end == text || end != text + length - suffixed) {
        return fail_usage(problem, "'%s' is not a whole number; write it like 31, 0x1F or 1Fh",
                          text);
    }
    if (errno != 0 || number < min || number > max) {
        return fail_usage(problem, "%s is out of range; give %" PRId64 " to %" PRId64, text, min,
                          max);
    }
    *value = number;
    return true;
}

bool parse_code(const char *text, int64_t min, int64_t max, int64_t *value, struct problem *problem)
{
    if (*text == '0' && strlen(text) > 2 && !text[strspn(text, "0123456789")] &&
        strlen(text + strspn(text, "0")) > 1) {
        return fail_usage(problem, "'%s' may be hexadecimal or not; write %sh, or no leading zero",
                          text, text);
    }
    return parse_integer(text, min, max, value, problem);
}

static bool take_hex(const char **text, size_t min_digits, size_t max_digits, unsigned long *value)
{
    *text += strncasecmp(*text, "0x", 2) == 0 ? 2 : 0;

    const size_t digits = strspn(*text, "0123456789abcdefABCDEF");

    *value = strtoul(*text, NULL, 16);
    *text += digits;
    *text += tolower((unsigned char)**text) == 'h';
    return digits >= min_digits && digits <= max_digits;
}

bool parse_object_address(const char *text, uint16_t *index, uint8_t *subindex)
{
    unsigned long value = 0;

    if (!take_hex(&text, 4, 4, &value)) {
        return false;
    }
    *index = (uint16_t)value;
    value = 0;
    if (*text == ':') {
        text++;
        if (!take_hex(&text, 1, 2, &value)) {
            return false;
        }
    }
    *subindex = (uint8_t)value;
    return *text == '\0';
}

static bool is_spelled(const struct unit *unit, const char *name, size_t length)
{
    for (const char *at = unit->spellings; *at; at += *at == '|') {
        if (strcspn(at, "|") == length && strncasecmp(at, name, length) == 0) {
            return true;
        }
        at += strcspn(at, "|");
    }
    return length == 0 && unit->dimension == DIMENSION_COUNT;
}

static const struct unit *find_unit(const char *name, enum dimension dimension)
{
    size_t length = strlen(name);

    while (length > 0 && name[length - 1] == ' ') {
        length--;
    }
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].dimension == dimension && is_spelled(&units[i], name, length)) {
            return &units[i];
        }
    }
    return NULL;
}

long double unit_size(const char *name, enum dimension dimension)
{
    const struct unit *unit = find_unit(name, dimension);

    return unit ? unit->multiplier / unit->divider : 0;
}

static bool fail_unit(const char *text, enum dimension dimension, bool missing,
                      struct problem *problem)
{
    char list[256] = "";

    if (dimension == DIMENSION_COUNT) {
        return fail_usage(problem, "'%s' takes no unit", text);
    }

    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].dimension == dimension) {
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%.*s", *list ? ", " : "",
                     (int)strcspn(units[i].spellings, "|"), units[i].spellings);
        }
    }
    return fail_usage(problem, "'%s' %s; use one of %s", text,
                      missing ? "needs a unit" : "has the wrong unit", list);
}

static bool parse_plain_quantity(const char *text, enum dimension dimension,
                                 const char *implied_unit, long double *value,
                                 struct problem *problem)
{
    char *end = NULL;

    *value = strtold(text, &end);
    if (end == text || !isfinite(*value) ||
        strspn(text, " +-.0123456789eE") < (size_t)(end - text)) {
        return fail_usage(problem, "'%s' does not start with a number", text);
    }
    if (*end == '/' && strspn(end + 1, "123456789") > 0) { /* as in 1/4096 rev, or 1/2.5 deg */
        char divisor[32];

        snprintf(divisor, sizeof divisor, "%.*s", (int)strspn(end + 1, ".0123456789"), end + 1);

        char *divisor_end = NULL;

        *value /= strtold(divisor, &divisor_end);
        end += 1 + (divisor_end - divisor);
    }
    if (*end == ',') {
        return fail_usage(problem, "'%s' has a comma; write decimals with a point", text);
    }

    const char *name = end + strspn(end, " \t");
    const struct unit *unit = find_unit(*name || !implied_unit ? name : implied_unit, dimension);

    if (!unit) {
        return fail_unit(text, dimension, !*name, problem);
    }
    *value = *value * unit->multiplier / unit->divider;
    return true;
}

bool parse_quantity(const char *text, enum dimension dimension, const char *implied_unit,
                    long double *value, struct problem *problem)
{
    char plain[256];
    int64_t whole = 0;

    if (dimension == DIMENSION_COUNT &&
        parse_integer(text, INT64_MIN, INT64_MAX, &whole, problem)) {
        *value = (long double)whole;
        return true;
    }
    if (snprintf(plain, sizeof plain, "%s", text) >= (int)sizeof plain) {
        return fail_usage(problem, "'%.32s...' is too long for a number and its unit", text);
    }
    return parse_plain_quantity(text_make_plain(plain), dimension, implied_unit, value, problem);
}

bool parse_time(const char *text, int64_t max_ns, int64_t *time_ns, struct problem *problem)
{
    long double seconds = 0;

    if (!parse_quantity(text, DIMENSION_TIME, NULL, &seconds, problem)) {
        return false;
    }
    if (seconds < 0 || seconds * NS_PER_S > (long double)max_ns) {
        return fail_usage(problem, "%s is out of range; give 0 s to %" PRId64 " %s", text,
                          max_ns / (max_ns >= NS_PER_HOUR ? NS_PER_HOUR : NS_PER_S),
                          max_ns >= NS_PER_HOUR ? "h" : "s");
    }
    *time_ns = llroundl(seconds * NS_PER_S);
    return true;
}

bool parse_angle(const char *text, angle *value, struct problem *problem)
{
    long double turns = 0;

    if (!parse_quantity(text, DIMENSION_ANGLE, NULL, &turns, problem)) {
        return false;
    }
    if (fabsl(turns) > MAX_TURNS) {
        return fail_usage(problem, "%s is out of range; stay within 2^36 rev of 0", text);
    }
    *value = (angle)(turns * 0x1p64L);
    return true;
}

bool parse_speed(const char *text, const char *implied_unit, int64_t *speed_urpm,
                 struct problem *problem)
{
    long double rpm = 0;

    if (!parse_quantity(text, DIMENSION_SPEED, implied_unit, &rpm, problem)) {
        return false;
    }
    if (fabsl(rpm) > SHAFT_MAX_RPM) {
        return fail_usage(problem, "%s is out of range; give -%d to %d rpm", text, SHAFT_MAX_RPM,
                          SHAFT_MAX_RPM);
    }
    *speed_urpm = llroundl(rpm * MICRO_RPM);
    return true;
}

bool parse_bitrate(const char *text, int64_t *bitrate, struct problem *problem)
{
    long double value = 0;

    if (!parse_quantity(text, DIMENSION_BITRATE, "bit/s", &value, problem)) {
        return false;
    }
    for (unsigned code = 0; co_standard_bitrate(code) != 0; code++) {
        if (value == co_standard_bitrate(code)) {
            *bitrate = co_standard_bitrate(code);
            return true;
        }
    }
    return fail_usage(problem,
                      "%s is not a CANopen bit rate; give 10k, 20k, 50k, 100k, 125k, 250k, 500k, "
                      "800k or 1000k",
                      text);
}

bool parse_object_pattern(const char *text, uint32_t *pattern, struct problem *problem)
{
    uint16_t index = 0;
    uint8_t subindex = 0;

    if (!parse_object_address(text, &index, &subindex)) {
        return fail_usage(problem, "'%s' is not an object; write it as in 6004h or 1010h:01", text);
    }
    *pattern = (uint32_t)index << 8 | (strchr(text, ':') ? subindex : FAULT_ANY_SUBINDEX);
    return true;
}

bool parse_choice(const char *text, const char *const *words, size_t *choice,
                  struct problem *problem)
{
    char list[512] = "";

    for (size_t i = 0; words[i]; i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *choice = i;
            return true;
        }
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : "", words[i]);
    }
    return fail_usage(problem, "'%s' is none of %s", text, list);
}
