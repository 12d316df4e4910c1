#include "sim/formats/trace_number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/formats/trace_heading.h"

#define DIGITS "0123456789"

static char other_mark(char mark)
{
    return mark == '.' ? ',' : '.';
}

static bool is_mark(char character)
{
    return character == '.' || character == ',';
}

static char *copy_digits(char *out, const char **in)
{
    while (isdigit((unsigned char)**in)) {
        *out++ = *(*in)++;
    }
    return out;
}

/* The length of the groups of thousands that follow a number's first digits. A point or a comma
 * before a single group is left, unless the other mark follows. */
static size_t groups_length(const char *text)
{
    size_t length = 0;

    while (*text && strchr(".,' ", *text) && text[length] == *text &&
           strspn(text + length + 1, DIGITS) == 3) {
        length += 4;
    }
    return length == 4 && is_mark(*text) && text[4] != other_mark(*text) ? 0 : length;
}

static char *copy_exponent(char *out, const char **in)
{
    const char *at = *in;

    if (tolower((unsigned char)*at) != 'e') {
        return out;
    }
    at += at[1] == '+' || at[1] == '-' ? 2 : 1;
    if (!isdigit((unsigned char)*at)) {
        return out;
    }
    out = mempcpy(out, *in, (size_t)(at - *in));
    *in = at;
    return copy_digits(out, in);
}

bool trace_number_scan(const char *cell, struct trace_number *number)
{
    char plain[sizeof(struct cell)];
    const char *const first = cell + (*cell == '+' || *cell == '-');
    const char *in = first;
    char *out = copy_digits(mempcpy(plain, cell, (size_t)(first - cell)), &in);
    const bool may_have_groups = in > first && in - first <= 3 && *first != '0';
    const char *const groups_end = in + (may_have_groups ? groups_length(in) : 0);
    char *end = NULL;

    *number = (struct trace_number){.has_thousands_mark = groups_end > in && is_mark(*in)};
    if (number->has_thousands_mark) {
        number->decimal_mark = other_mark(*in);
    }

    const bool has_groups = groups_end > in;

    while (in < groups_end) {
        in++;
        out = copy_digits(out, &in);
    }

    const char *const mark = in;

    if (is_mark(*mark) && (!number->decimal_mark || *mark == number->decimal_mark)) {
        *out++ = '.';
        in++;
        out = copy_digits(out, &in);
    }

    const bool is_open = may_have_groups && !has_groups && in - mark == 4;
    const char *const exponent = in;

    *copy_exponent(out, &in) = '\0';
    if (exponent > mark) {
        *(is_open && in == exponent ? &number->open_mark : &number->decimal_mark) = *mark;
    }
    number->value = strtold(plain, &end);
    number->unit = in + strspn(in, " ");
    return end != plain && isfinite(number->value);
}

bool trace_cell_is_number(const char *cell)
{
    struct trace_number number;

    return trace_number_scan(cell, &number) && number.unit[-1] != ',' &&
           (!*number.unit || trace_unit_of(number.unit).size != 0 ||
            unit_size(number.unit, DIMENSION_VOLTAGE) != 0);
}

bool trace_number_value(const struct trace_number *number, const char *cell,
                        struct trace_marks *marks, long double *value, struct problem *problem)
{
    const char mark = (char)(number->decimal_mark | number->open_mark);

    *value = number->value;
    if (!marks->decimal) {
        marks->decimal = mark;
    }
    if (!mark || mark == marks->decimal) {
        marks->has_thousands |= number->has_thousands_mark;
        return true;
    }
    if (number->open_mark && marks->has_thousands) {
        *value = roundl(*value * 1000);
        return true;
    }
    return fail_usage(problem, "'%s' has a '%c' as its decimal mark, but the file has a '%c'; %s",
                      cell, mark, marks->decimal,
                      number->open_mark ? "write one decimal mark, or give 'decimal-mark' if the "
                                          "other separates thousands"
                                        : "write one decimal mark");
}

bool mark_evidence_add(struct mark_evidence *evidence, const char *cell, int played)
{
    struct trace_number number;

    if (!trace_number_scan(cell, &number) || (played < 0 && *number.unit)) {
        return false;
    }
    if (number.decimal_mark == evidence->mark || (number.has_thousands_mark && played >= 0)) {
        evidence->proven = (struct trace_marks){number.decimal_mark, number.has_thousands_mark};
        return true;
    }
    evidence->has_other_decimal_mark |= number.decimal_mark != 0;
    if (played < 0 || number.decimal_mark) {
        return false;
    }

    const long double size = fabsl(number.value);

    if (number.open_mark) {
        evidence->played[played].has_open_mark = true;
        evidence->played[played].ends_in_zero |= llroundl(size * 1000) % 10 == 0;
    } else {
        evidence->played[played].has_hundreds |= size >= 100;
        evidence->played[played].has_thousands |= size >= 1000;
    }
    return false;
}

enum mark_reading mark_evidence_settle(const struct mark_evidence *evidence, char delimiter,
                                       struct trace_marks *marks)
{
    /* A spreadsheet writes 1.200 for 1200 between semicolons or tabs, and 1,200 between commas or
     * tabs. */
    const bool suits_delimiter =
        delimiter == '\t' || delimiter == (evidence->mark == '.' ? ';' : ',');
    bool may_be_thousands = false;
    bool is_unproven = false;

    for (size_t i = 0; i < COUNT_OF(evidence->played); i++) {
        /* No format of decimals writes both 600 and 1.200. */
        const bool mixes_formats =
            evidence->played[i].has_hundreds && evidence->played[i].ends_in_zero;

        if (evidence->played[i].has_open_mark && !evidence->played[i].has_thousands) {
            is_unproven = true;
            may_be_thousands |=
                suits_delimiter || mixes_formats || evidence->has_other_decimal_mark;
        }
    }
    *marks = evidence->proven.decimal ? evidence->proven
                                      : (struct trace_marks){.decimal = evidence->mark};
    if (evidence->proven.decimal || !is_unproven) {
        return MARK_SETTLED;
    }

    /* Commas between the cells leave only the point as the decimal mark. */
    return may_be_thousands ? MARK_OPEN : delimiter == ',' ? MARK_SETTLED : MARK_ASSUMED;
}
