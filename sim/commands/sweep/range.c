#include "sim/commands/sweep/range.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/iec_literal.h"
#include "sim/util/text/text_file.h"

/* Values are written with 15 digits, and neighbours must differ in those. */
#define FINEST_SHARE 1e-12L

enum {
    USUAL_STEPS = 200,
    LAST_DIMENSION = DIMENSION_FIELD
};

static const char *unit_of(const char *text)
{
    long double time_s = 0;
    char *end = NULL;

    if (iec_duration_parse(text, &time_s)) {
        return "ms";
    }
    (void)strtold(text, &end);
    return end + strspn(end, " ");
}

/* The first that has both units; or DIMENSION_COUNT. */
static enum dimension dimension_of(const char *unit, const char *other)
{
    for (int dimension = 0; dimension <= LAST_DIMENSION; dimension++) {
        if (unit_size(unit, dimension) > 0 && unit_size(other, dimension) > 0) {
            return dimension;
        }
    }
    return DIMENSION_COUNT;
}

static bool parse_in_unit(const struct range *range, const char *text, enum dimension dimension,
                          const char *implied_unit, long double *value, struct problem *problem)
{
    int64_t whole = 0;
    bool ok = false;

    if (range->is_whole) {
        ok = parse_integer(text, INT64_MIN, INT64_MAX, &whole, problem);
        *value = (long double)whole;
    } else {
        ok = parse_quantity(text, dimension, implied_unit, value, problem);
        *value /= unit_size(range->unit, dimension);
    }
    return ok;
}

static bool is_whole_number(const char *text)
{
    struct problem ignored;
    int64_t value = 0;

    return parse_integer(text, INT64_MIN, INT64_MAX, &value, &ignored);
}

static bool parse_resolution(struct range *range, const char *text, enum dimension dimension,
                             struct problem *problem)
{
    return (parse_in_unit(range, text, dimension, NULL, &range->resolution, problem) &&
            (range->resolution > 0 || fail_usage(problem, "give more than 0"))) ||
           fail_within(problem, "--resolution %s", text);
}

/* An end without a unit has the other's. Values are counted in the resolution's unit, or else in
 * the finer of the two. */
static bool parse_ends(struct range *range, const char *from, const char *to,
                       const char *resolution, struct problem *problem)
{
    const char *first = *unit_of(from) ? unit_of(from) : unit_of(to);
    const char *second = *unit_of(to) ? unit_of(to) : first;
    enum dimension dimension = dimension_of(first, second);

    range->is_whole = dimension == DIMENSION_COUNT && is_whole_number(from) &&
                      is_whole_number(to) && (!resolution || is_whole_number(resolution));
    if (dimension == DIMENSION_COUNT && !range->is_whole) {
        dimension = dimension_of(first, first); /* for an error that lists the right units */
    }
    if (dimension == DIMENSION_COUNT && !range->is_whole && first != from && first != to &&
        *first && *first != ',') {
        return fail_usage(problem, "'%s' is no unit", first);
    }

    const char *unit = unit_size(second, dimension) < unit_size(first, dimension) ? second : first;

    unit = resolution && unit_size(unit_of(resolution), dimension) > 0 ? unit_of(resolution) : unit;
    snprintf(range->unit, sizeof range->unit, "%s", dimension == DIMENSION_COUNT ? "" : unit);
    return parse_in_unit(range, from, dimension, first, &range->from, problem) &&
           parse_in_unit(range, to, dimension, second, &range->to, problem) &&
           (!resolution || parse_resolution(range, resolution, dimension, problem));
}

static bool choose_resolution(struct range *range, int64_t points, struct problem *problem)
{
    const long double span = fabsl(range->to - range->from);
    const long double finest = fmaxl(fabsl(range->from), fabsl(range->to)) * FINEST_SHARE;

    if (range->is_whole ? span == 0 : span <= finest) {
        return fail_usage(problem, "the two ends are the same; 'encsim test --set' runs one value");
    }
    if (range->resolution == 0) {
        const long double step = span / (long double)max_i64(points, USUAL_STEPS);

        range->resolution = range->is_whole ? 1 : powl(10, floorl(log10l(step) + FINEST_SHARE));
    }
    return range->is_whole || range->resolution >= finest ||
           fail_usage(problem, "the resolution is too fine for values of this size");
}

bool range_parse(struct range *range, const char *text, const char *resolution, int64_t points,
                 struct problem *problem)
{
    char copy[VALUE_SIZE * 2];
    const bool fits = snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy;
    char *equals = strchr(copy, '=');
    char *dots = equals ? strstr(equals, "..") : NULL;

    *range = (struct range){0};
    if (!fits || !dots || equals == copy || dots == equals + 1 || !dots[2] || dots[2] == '.') {
        fail_usage(problem, "write NAME=FROM..TO, as in frames=1..50 or outage=1ms..2s");
    } else {
        *equals = *dots = '\0';
        snprintf(range->name, sizeof range->name, "%s", copy);
        if (parse_ends(range, text_trim(equals + 1), text_trim(dots + 2), resolution, problem) &&
            choose_resolution(range, points, problem)) {
            return true;
        }
    }
    return fail_within(problem, "--vary %s", text);
}

static long double nearest_step(const struct range *range, long double value)
{
    return roundl(value / range->resolution) * range->resolution;
}

/* An end that has been converted from another unit may miss its step by a rounding error. */
static bool lies_between(const struct range *range, long double value, long double one,
                         long double other)
{
    const long double margin = range->is_whole ? 0 : range->resolution / 1000;

    return value > fminl(one, other) + margin && value < fmaxl(one, other) - margin;
}

long double range_point(const struct range *range, int64_t number, int64_t count)
{
    const long double share = (long double)number / (long double)(count - 1);
    const long double value = nearest_step(range, range->from + (range->to - range->from) * share);

    if (number > 0 && number < count - 1 && lies_between(range, value, range->from, range->to)) {
        return value;
    }
    return 2 * number < count - 1 ? range->from : range->to;
}

bool range_middle(const struct range *range, long double low, long double high, long double *middle)
{
    *middle = nearest_step(range, (low + high) / 2);
    return lies_between(range, *middle, low, high);
}

struct phrase range_format(const struct range *range, long double value)
{
    return phrase_of("%.*Lg%s%s", range->is_whole ? 19 : 15, value == 0 ? 0 : value,
                     *range->unit ? " " : "", range->unit);
}
