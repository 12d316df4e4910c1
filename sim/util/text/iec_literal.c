#include "sim/util/text/iec_literal.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* The length of one of the words with the # after it, or 0. */
static size_t prefix_length(const char *text, const char *const *words)
{
    const size_t length = strcspn(text, "#");

    for (; text[length] && *words; words++) {
        if (strlen(*words) == length && strncasecmp(text, *words, length) == 0) {
            return length + 1;
        }
    }
    return 0;
}

size_t iec_type_length(const char *text)
{
    static const char *const types[] = {"BYTE", "WORD", "DWORD", "LWORD", "SINT",  "INT",
                                        "DINT", "LINT", "USINT", "UINT",  "UDINT", "ULINT",
                                        "B",    "W",    "DW",    "LW",    "L",     NULL};

    return prefix_length(text, types);
}

/* An underscore may stand anywhere among the digits. False if the text is too long. */
static bool copy_without_underscores(const char *text, char copy[PLAIN_NUMBER_SIZE])
{
    if (strlen(text) >= PLAIN_NUMBER_SIZE) {
        return false;
    }
    do {
        *copy = *text;
        copy += *text != '_';
    } while (*text++);
    return true;
}

bool iec_integer_make_plain(const char *text, char plain[PLAIN_NUMBER_SIZE])
{
    static const char *const bases[] = {"2", "8", "10", "16", NULL};
    const char *sign = text + iec_type_length(text);
    const char *number = sign + (*sign == '-' || *sign == '+');
    const size_t base_length = prefix_length(number, bases);
    char digits[PLAIN_NUMBER_SIZE];
    char *end = NULL;

    if ((sign == text && base_length == 0) ||
        !copy_without_underscores(number + base_length, digits) ||
        digits[strspn(digits, DIGITS "abcdefABCDEF")]) {
        return false;
    }

    const int base = base_length > 0 ? (int)strtol(number, NULL, 10) : 10;

    errno = 0;

    const unsigned long long magnitude = strtoull(digits, &end, base);

    snprintf(plain, PLAIN_NUMBER_SIZE, "%s%llu%s", *sign == '-' ? "-" : "", magnitude,
             errno == ERANGE ? "0" : "");
    return end != digits && !*end;
}

bool iec_duration_parse(const char *text, long double *time_s)
{
    static const char *const types[] = {"T", "TIME", "LT", "LTIME", "S5T", "S5TIME", NULL};
    static const struct {
        const char *name;
        long double size_ns;
    } parts[] = {{"d", 86400e9L}, {"h", 3600e9L}, {"m", 60e9L}, {"s", 1e9L},
                 {"ms", 1e6L},    {"us", 1e3L},   {"ns", 1}};
    const size_t type_length = prefix_length(text, types);
    char copy[PLAIN_NUMBER_SIZE];
    long double sum_ns = 0;

    if (type_length == 0 || !copy_without_underscores(text + type_length, copy)) {
        return false;
    }

    const char *const start = copy + (*copy == '-' || *copy == '+');
    const char *at = start;

    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const char *name = at + strspn(at, "." DIGITS);
        const size_t length = strcspn(name, "." DIGITS);
        char *end = NULL;
        const long double count = strtold(at, &end);

        if (name != at && end == name && length == strlen(parts[i].name) &&
            strncasecmp(name, parts[i].name, length) == 0) {
            sum_ns += count * parts[i].size_ns;
            at = name + length;
        }
    }
    *time_s = (*copy == '-' ? -sum_ns : sum_ns) / NS_PER_S;
    return at != start && !*at;
}

bool iec_duration_make_plain(const char *text, char plain[PLAIN_NUMBER_SIZE])
{
    const bool is_long = strncasecmp(text, "LT", 2) == 0;
    long double count = 0;

    /* An S5TIME is held in BCD. */
    if (strncasecmp(text, "S5", 2) == 0 || !iec_duration_parse(text, &count)) {
        return false;
    }
    count *= is_long ? 1e9L : 1e3L;
    snprintf(plain, PLAIN_NUMBER_SIZE, "%.0Lf", count);
    return fabsl(count - roundl(count)) <= fabsl(count) * 1e-18L;
}
