/* The numbers in a trace's cells, with a decimal point or comma, and perhaps with thousands
 * separators. */
#pragma once

#include "sim/util/problem.h"

struct trace_number {
    long double value; /* an open mark counts as a decimal mark */
    char decimal_mark; /* what the number itself proves it to be; or 0 */
    char open_mark;    /* the mark of a number like 1.200, which has two readings; or 0 */
    bool has_thousands_mark;
    const char *unit; /* what follows the number, within the cell */
};

/* False if the cell does not start with a number. */
bool trace_number_scan(const char *cell, struct trace_number *number);

/* Whether the cell is a number, alone or with a unit of time, angle, speed or voltage. The "1,"
 * of "1, 2" is none. */
bool trace_cell_is_number(const char *cell);

/* What is known of a file's marks. Starts zeroed. */
struct trace_marks {
    char decimal;       /* '.', ',' or 0 */
    bool has_thousands; /* the other mark separates thousands */
};

/* The value as the marks make it, to which the number adds what it proves. An open mark is a
 * decimal mark unless the marks say otherwise. Fails if the number contradicts them. */
bool trace_number_value(const struct trace_number *number, const char *cell,
                        struct trace_marks *marks, long double *value, struct problem *problem);

/* What the numbers of a whole file say about an open mark. Starts zeroed, except for `mark`. */
struct mark_evidence {
    char mark;
    struct trace_marks proven;
    bool has_other_decimal_mark;
    struct {
        bool has_open_mark, ends_in_zero, has_hundreds, has_thousands; /* the last two: unmarked */
    } played[2];
};

/* `played` is 0 for the time's column, 1 for the value's, and -1 for another. Returns whether the
 * mark is settled. */
bool mark_evidence_add(struct mark_evidence *evidence, const char *cell, int played);

enum mark_reading {
    MARK_SETTLED,
    MARK_ASSUMED, /* to be a decimal mark: no spreadsheet writes thousands so, but a program may */
    MARK_OPEN
};

enum mark_reading mark_evidence_settle(const struct mark_evidence *evidence, char delimiter,
                                       struct trace_marks *marks);
