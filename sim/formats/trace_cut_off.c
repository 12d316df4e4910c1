#include "sim/formats/trace_cut_off.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "sim/formats/trace_number.h"

enum {
    /* Beyond these digits the lengths of unrounded numbers vary, and a loss does not matter. */
    ENOUGH_DIGITS = 7,

    /* By this factor, more digits must bring a number nearer to the course of those above it. */
    NEARER = 4,
    MOST_LOST_DIGITS = 18
};

void recent_cells_add(struct recent_cells *recent, const struct cell *cell)
{
    recent->cells[recent->count++ % RECENT_CELLS] = *cell;
}

/* 0 is the latest. Beyond the oldest, it is the oldest. */
static const char *cell_above(const struct recent_cells *above, size_t age)
{
    return above->cells[(above->count - 1 - min_size(age, above->count - 1)) % RECENT_CELLS].text;
}

/* The decimals, the exponent and the unit. */
static const char *after_whole_part(const char *text)
{
    return text + strspn(text, "+-0123456789' ");
}

static size_t significant_digits(const char *text)
{
    size_t count = 0;

    for (text += strcspn(text, "123456789"); *text; text++) {
        count += isdigit((unsigned char)*text) != 0;
    }
    return count;
}

/* As 12.5 below 12.270 and 12.395. */
static bool lacks_its_end(const char *text, const struct recent_cells *above)
{
    const bool is_precise = trace_cell_is_number(text) && significant_digits(text) >= ENOUGH_DIGITS;

    if (is_precise && !strpbrk(cell_above(above, 0), "eE")) {
        return false;
    }
    for (size_t age = 0; age < RECENT_CELLS; age++) {
        if (strlen(after_whole_part(cell_above(above, age))) <= strlen(after_whole_part(text))) {
            return false;
        }
    }
    return true;
}

static long double gap_between(long double low, long double high, long double one,
                               long double other)
{
    return fmaxl(0, fmaxl(low - fmaxl(one, other), fminl(one, other) - high));
}

/* As 13 below 1100 and 1200. The course runs from the last value to where its step leads. */
static bool lacks_whole_digits(long double value, long double last, long double next)
{
    const long double size = fabsl(value);
    const long double from = value < 0 ? -last : last;
    const long double to = value < 0 ? -next : next;
    const long double gap = gap_between(size, size, from, to);

    for (int lost = 1; size > 0 && lost <= MOST_LOST_DIGITS; lost++) {
        const long double factor = powl(10, lost);

        if (NEARER * gap_between(size * factor, (size + 1) * factor - 1, from, to) < gap) {
            return true;
        }
    }
    return false;
}

bool cell_seems_cut_off(const struct cell *cell, const struct recent_cells *above)
{
    struct trace_number number;
    struct trace_number last;
    struct trace_number before;

    if (above->count == 0) {
        return false;
    }
    if (!trace_cell_is_number(cell->text) || !trace_number_scan(cell->text, &number) ||
        !trace_number_scan(cell_above(above, 0), &last) ||
        !trace_number_scan(cell_above(above, 1), &before)) {
        return lacks_its_end(cell->text, above);
    }

    const long double next = 2 * last.value - before.value;

    /* As 999 below 998.6 and 998.8, from a program that writes no zeros at the end. */
    if (fabsl(number.value - next) <= 1e-15L * fabsl(last.value)) {
        return false;
    }
    return lacks_its_end(cell->text, above) ||
           (!*after_whole_part(cell->text) && lacks_whole_digits(number.value, last.value, next));
}
