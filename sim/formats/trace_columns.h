/* Chooses the columns of a trace that are played. Where two choices are possible it fails, and
 * names both and the key that settles it. */
#pragma once

#include "sim/formats/trace_table.h"

struct trace_choice {
    size_t value, time, channel; /* the last two may be NO_COLUMN */
    struct scale scale;
    long double time_unit_s;  /* without a time column, the period; 0 for stamps */
    const char *channel_name; /* whose rows are played; or NULL */
    bool names_channels;      /* so a second name in that column is a second channel */
    size_t passed_over;       /* another column that could have been played; or NO_COLUMN */
};

bool trace_choose_value(const struct trace_table *table, const struct trace_options *options,
                        struct trace_choice *choice, struct problem *problem);

/* After the value. */
bool trace_choose_time(const struct trace_table *table, const struct trace_options *options,
                       struct trace_choice *choice, struct problem *problem);

/* Some of a table's columns. */
struct column_set {
    size_t count;
    bool has[MAX_TRACE_COLUMNS];
};

void column_set_add(struct column_set *set, size_t column);

/* The first member from there on, or NO_COLUMN. */
size_t column_set_next(const struct column_set *set, size_t from);

/* Keeps the members that pass the test. If none does, it keeps all. */
void column_set_prefer(struct column_set *set, const struct trace_table *table,
                       bool (*test)(const struct trace_column *));

/* The columns that a heading, or a number from 1, can mean. */
void column_set_find(struct column_set *set, const struct trace_table *table, const char *wanted);

/* Adds the set, or with NULL all columns, to the problem's text. Returns false. */
bool fail_with_columns(struct problem *problem, const struct trace_table *table,
                       const struct column_set *set);

/* As in "'speed [rpm]'", or "column 2". */
struct phrase trace_column_title(const struct trace_table *table, size_t column);

/* Whether it numbers the rows. */
bool trace_column_is_index(const struct trace_column *column);
bool trace_column_may_be_time(const struct trace_column *column);
