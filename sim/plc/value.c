#include "sim/plc/value.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/iec_literal.h"
#include "sim/util/text/unicode.h"

const char *const plc_type_names[] = {"bool", "i8",  "i16", "i32", "i64",    "u8", "u16",
                                      "u32",  "u64", "f32", "f64", "string", NULL};

const char *plc_type_name(enum plc_type type)
{
    return type == PLC_TYPE_NONE ? "none" : plc_type_names[type - 1];
}

enum plc_type plc_type_named(const char *name)
{
    for (size_t i = 0; plc_type_names[i]; i++) {
        if (strcmp(name, plc_type_names[i]) == 0) {
            return (enum plc_type)(i + 1);
        }
    }
    return PLC_TYPE_NONE;
}

size_t plc_type_size(enum plc_type type)
{
    static const uint8_t sizes[PLC_STRING + 1] = {
        [PLC_BOOL] = 1, [PLC_I8] = 1,  [PLC_I16] = 2, [PLC_I32] = 4, [PLC_I64] = 8, [PLC_U8] = 1,
        [PLC_U16] = 2,  [PLC_U32] = 4, [PLC_U64] = 8, [PLC_F32] = 4, [PLC_F64] = 8};

    return sizes[type];
}

static uint64_t all_bits(enum plc_type type)
{
    const size_t size = plc_type_size(type);

    return size == 8 ? UINT64_MAX : (UINT64_C(1) << 8 * size) - 1;
}

static bool parse_boolean(const char *text, struct plc_value *value, struct problem *problem)
{
    value->boolean = strcasecmp(text, "true") == 0 || strcmp(text, "1") == 0;
    return value->boolean || strcasecmp(text, "false") == 0 || strcmp(text, "0") == 0 ||
           fail_usage(problem, "'%s' is no bool; write true or false", text);
}

static bool parse_whole_number(const char *text, struct plc_value *value, struct problem *problem)
{
    const bool is_signed = plc_type_is_signed(value->type);
    const uint64_t highest = all_bits(value->type) >> is_signed;
    const uint64_t lowest_magnitude = is_signed ? highest + 1 : 0;
    char plain[PLAIN_NUMBER_SIZE];
    const char *number =
        iec_integer_make_plain(text, plain) || iec_duration_make_plain(text, plain) ? plain : text;
    const bool negative = *number == '-';
    const char *digits = number + (negative || *number == '+');
    const size_t prefix = strncasecmp(digits, "0x", 2) == 0 ? 2 : 0;

    digits += prefix;

    const size_t count = strspn(digits, prefix ? "0123456789abcdefABCDEF" : "0123456789");

    errno = 0;

    const uint64_t magnitude = strtoull(digits, NULL, prefix ? 16 : 10);

    if (count == 0 || digits[count] || errno ||
        magnitude > (negative ? lowest_magnitude : highest)) {
        return fail_usage(problem,
                          "'%s' does not fit the type %s, which takes whole numbers from %s%" PRIu64
                          " to %" PRIu64,
                          text, plc_type_name(value->type), is_signed ? "-" : "", lowest_magnitude,
                          highest);
    }
    *value = plc_value_from_bits(value->type, negative ? 0 - magnitude : magnitude);
    return true;
}

static bool parse_real(const char *text, struct plc_value *value, struct problem *problem)
{
    char *end = NULL;

    errno = 0;
    value->real = value->type == PLC_F32 ? strtof(text, &end) : strtod(text, &end);
    if (end == text || *end || isspace((unsigned char)*text)) {
        return fail_usage(problem, "'%s' is no number, which the type %s needs", text,
                          plc_type_name(value->type));
    }
    if (errno == ERANGE && isinf(value->real)) {
        return fail_usage(problem, "'%s' is too large for the type %s", text,
                          plc_type_name(value->type));
    }
    return true;
}

bool plc_value_parse(const char *text, enum plc_type type, struct plc_value *value,
                     struct problem *problem)
{
    *value = (struct plc_value){.type = type};
    if (type == PLC_BOOL) {
        return parse_boolean(text, value, problem);
    }
    if (plc_type_is_real(type)) {
        return parse_real(text, value, problem);
    }
    if (type != PLC_STRING) {
        return parse_whole_number(text, value, problem);
    }
    if (strlen(text) >= sizeof value->text || !is_utf8(text)) {
        return fail_usage(problem, "a string must be UTF-8 of at most %d bytes", PLC_TEXT_SIZE - 1);
    }
    memcpy(value->text, text, strlen(text) + 1);
    return true;
}

/* With the fewest digits that give the same number again. */
static void format_real(const struct plc_value *value, char *text, size_t size)
{
    const bool single = value->type == PLC_F32;

    for (int digits = single ? 6 : 15; digits <= 17; digits++) {
        snprintf(text, size, "%.*g", digits, value->real);
        if ((single ? strtof(text, NULL) : strtod(text, NULL)) == value->real) {
            return;
        }
    }
}

void plc_value_format(const struct plc_value *value, char *text, size_t size)
{
    if (value->type == PLC_BOOL) {
        snprintf(text, size, "%s", value->boolean ? "true" : "false");
    } else if (plc_type_is_signed(value->type)) {
        snprintf(text, size, "%" PRId64, value->integer);
    } else if (plc_type_is_unsigned(value->type)) {
        snprintf(text, size, "%" PRIu64, value->natural);
    } else if (plc_type_is_real(value->type)) {
        format_real(value, text, size);
    } else {
        snprintf(text, size, "%s", value->text);
    }
}

long double plc_value_number(const struct plc_value *value)
{
    if (value->type == PLC_BOOL) {
        return value->boolean;
    }
    if (plc_type_is_signed(value->type)) {
        return (long double)value->integer;
    }
    if (plc_type_is_unsigned(value->type)) {
        return (long double)value->natural;
    }
    return plc_type_is_real(value->type) ? value->real : NAN;
}

bool plc_value_equals(const struct plc_value *one, const struct plc_value *other)
{
    if (one->type != other->type) {
        return false;
    }
    if (one->type == PLC_STRING) {
        return strcmp(one->text, other->text) == 0;
    }
    if (plc_type_is_real(one->type)) {
        return one->real == other->real || (isnan(one->real) && isnan(other->real));
    }
    return plc_value_bits(one) == plc_value_bits(other);
}

union single_bits {
    uint32_t bits;
    float real;
};

struct plc_value plc_value_from_bits(enum plc_type type, uint64_t bits)
{
    const uint64_t mask = all_bits(type);
    struct plc_value value = {.type = type};

    bits &= mask;
    if (type == PLC_BOOL) {
        value.boolean = bits != 0;
    } else if (type == PLC_F32) {
        value.real = (union single_bits){.bits = (uint32_t)bits}.real;
    } else {
        /* The members for integers and for an f64 share these bits. */
        value.natural = plc_type_is_signed(type) && bits > mask >> 1 ? bits | ~mask : bits;
    }
    return value;
}

uint64_t plc_value_bits(const struct plc_value *value)
{
    if (value->type == PLC_BOOL) {
        return value->boolean;
    }
    if (value->type == PLC_F32) {
        return (union single_bits){.real = (float)value->real}.bits;
    }
    return value->natural & all_bits(value->type);
}
