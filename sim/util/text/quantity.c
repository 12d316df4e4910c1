#include "sim/util/text/quantity.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "models/physics/shaft.h"
#include "protocols/base/fault.h"
#include "protocols/canopen/wire/frame.h"
#include "sim/util/text/iec_literal.h"
#include "sim/util/text/printed_number.h"

#define MAX_TURNS 0x1p36L

/* The length of the h, or the like, with which a hexadecimal number ends here; or 0. */
static size_t hex_suffix_length(const char *text)
{
    static const char *const suffixes[] = {" hex", "hex", "_h", "h", "ₕ"};

    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        if (strncasecmp(text, suffixes[i], strlen(suffixes[i])) == 0) {
            return strlen(suffixes[i]);
        }
    }
    return 0;
}

/* Sets errno if the number is too large. */
static bool scan_integer(const char *text, int64_t *number)
{
    const bool prefixed = strncasecmp(text + (*text == '-'), "0x", 2) == 0;
    char plain[PLAIN_NUMBER_SIZE];
    char *end = NULL;

    *number = strtoll(text, &end, 16);
    if (end != text && (prefixed || *end) && !end[hex_suffix_length(end)]) {
        return true;
    }
    errno = 0;
    if (iec_integer_make_plain(text, plain) || printed_number_make_plain(text, plain)) {
        text = plain;
    }
    *number = strtoll(text, &end, 10);
    return end != text && !*end;
}

bool parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                   struct problem *problem)
{
    int64_t number = 0;

    errno = 0;
    if (!scan_integer(text, &number)) {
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
    const char *literal = *text + iec_type_length(*text);

    if (strncmp(literal, "16#", 3) == 0) {
        *text = literal + 3;
    } else if (strncasecmp(*text, "0x", 2) == 0 || strncasecmp(*text, "#x", 2) == 0) {
        *text += 2;
    }

    const size_t digits = strspn(*text, "0123456789abcdefABCDEF");

    *value = strtoul(*text, NULL, 16);
    *text += digits;
    *text += hex_suffix_length(*text);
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

static bool fail_unit(const char *text, enum dimension dimension, bool missing,
                      struct problem *problem)
{
    if (dimension == DIMENSION_COUNT) {
        return fail_usage(problem, "'%s' takes no unit", text);
    }
    return fail_usage(problem, "'%s' %s; use one of %s", text,
                      missing ? "needs a unit" : "has the wrong unit", unit_list(dimension).text);
}

/* A decimal number or a fraction, as in 1/4096 or 1/2.5. Returns what follows it, or NULL. */
static const char *scan_number(const char *text, long double *value)
{
    char *end = NULL;

    *value = strtold(text, &end);
    if (end == text || !isfinite(*value) ||
        strspn(text, " +-.0123456789eE") < (size_t)(end - text)) {
        return NULL;
    }
    if (*end == '/' && strspn(end + 1, "123456789") > 0) {
        char divisor[32];
        char *divisor_end = NULL;

        snprintf(divisor, sizeof divisor, "%.*s", (int)strspn(end + 1, ".0123456789"), end + 1);
        *value /= strtold(divisor, &divisor_end);
        end += 1 + (divisor_end - divisor);
    }
    return end;
}

bool parse_quantity(const char *text, enum dimension dimension, const char *implied_unit,
                    long double *value, struct problem *problem)
{
    char plain[PLAIN_NUMBER_SIZE];
    int64_t whole = 0;
    struct unit unit;

    if (dimension == DIMENSION_COUNT &&
        parse_integer(text, INT64_MIN, INT64_MAX, &whole, problem)) {
        *value = (long double)whole;
        return true;
    }
    if (dimension == DIMENSION_TIME && strchr(text, '#')) {
        return iec_duration_parse(text, value) ||
               fail_usage(problem, "'%s' is no duration; write it like T#2s or T#1m30s500ms", text);
    }
    if (!printed_number_make_plain(text, plain)) {
        return fail_usage(problem, "'%.32s...' is too long for a number and its unit", text);
    }

    const char *name = scan_number(plain, value);

    if (!name) {
        return fail_usage(problem, "'%s' does not start with a number", text);
    }
    if (*name == ',') {
        return fail_usage(problem, "'%s' has a comma; write decimals with a point", text);
    }
    name += strspn(name, " \t");
    if (!unit_find(*name || !implied_unit ? name : implied_unit, dimension, &unit)) {
        return fail_unit(text, dimension, !*name, problem);
    }
    *value = *value * unit.multiplier / unit.divider;
    return true;
}

static const enum dimension scale_dimensions[] = {DIMENSION_TORQUE, DIMENSION_SPEED,
                                                  DIMENSION_ANGLE};

static struct scale scale_of(enum dimension dimension, long double size)
{
    return (struct scale){dimension, dimension == DIMENSION_SPEED ? size / 60 : size};
}

bool parse_scale(const char *text, struct scale *scale, struct problem *problem)
{
    long double size = 0;

    for (size_t i = 0; i < COUNT_OF(scale_dimensions); i++) {
        if (parse_quantity(text, scale_dimensions[i], NULL, &size, problem)) {
            *scale = scale_of(scale_dimensions[i], size);
            return true;
        }
    }
    return fail_usage(problem, "%s, as in 0.1 rpm",
                      strchr(text, ',') ? "write decimals with a point"
                                        : "give an angle, a speed or a torque with its unit");
}

bool scale_of_unit(const char *name, struct scale *scale)
{
    for (size_t i = 0; i < COUNT_OF(scale_dimensions); i++) {
        const long double size = unit_size(name, scale_dimensions[i]);

        if (size != 0) {
            *scale = scale_of(scale_dimensions[i], size);
            return true;
        }
    }
    return false;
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
