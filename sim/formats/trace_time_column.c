/* Chooses the time that belongs to the value's column. */
#include <math.h>

#include "sim/formats/trace_columns.h"

/* Two clocks that differ by no more than this part measure the same time. */
#define CLOCK_TOLERANCE 0.05L

static bool has_stamps(const struct trace_column *column)
{
    return column->sample.stamps > column->sample.numbers;
}

static bool has_time_unit(const struct trace_column *column)
{
    return trace_unit_is_time(&column->heading.unit) && !has_stamps(column);
}

static bool has_time_base(const struct trace_column *column)
{
    return has_time_unit(column) || has_stamps(column);
}

static bool advances(const struct trace_column *column)
{
    return column->sample.falls == 0 && column->sample.rises > 0;
}

static bool advances_in_most_rows(const struct trace_column *column)
{
    return 2 * column->sample.rises >= column->sample.numbers + column->sample.stamps;
}

static bool mentions_time(const struct trace_column *column)
{
    return trace_heading_mentions_time(&column->heading) || has_stamps(column);
}

static long double sampled_span_s(const struct trace_column *column)
{
    return (column->sample.last - column->sample.first) *
           (has_stamps(column) ? 1 : column->heading.unit.size);
}

static bool all_agree(const struct trace_table *table, const struct column_set *set)
{
    const size_t first = column_set_next(set, 0);
    const long double span_s = sampled_span_s(&table->columns[first]);

    for (size_t i = first + 1; i < table->column_count; i++) {
        if (set->has[i] &&
            !(fabsl(sampled_span_s(&table->columns[i]) - span_s) < CLOCK_TOLERANCE * span_s)) {
            return false;
        }
    }
    return true;
}

/* Unlike "time [s]" and "cycle time [ms]". */
static bool are_times_of_channels(const struct trace_column *one, const struct trace_column *other)
{
    return trace_headings_are_alike(&one->heading, &other->heading) ||
           (mentions_time(one) && mentions_time(other) && advances(one) && advances(other) &&
            one->heading.unit.size == other->heading.unit.size);
}

/* The nearest candidate to the left of the value. NO_COLUMN if there is none, or if the file puts
 * its values before their times. */
static size_t time_before(const struct trace_table *table, const struct column_set *set,
                          size_t value)
{
    size_t before = NO_COLUMN;

    for (size_t i = 0; i < value; i++) {
        const struct trace_column *column = &table->columns[i];

        if (set->has[i]) {
            before = i;
        } else if (before == NO_COLUMN && column->sample.numbers > 0 &&
                   !trace_column_is_index(column) && !trace_column_may_be_time(column)) {
            break;
        }
    }
    return before;
}

/* Whether the file has groups of a time and its values, of which that time starts one. */
static bool starts_group(const struct trace_table *table, const struct column_set *set, size_t time)
{
    if (time == NO_COLUMN || (time > 0 && set->has[time - 1])) {
        return false;
    }
    for (size_t i = 0; i + 1 < table->column_count; i++) {
        if (i != time && set->has[i] && !set->has[i + 1] &&
            are_times_of_channels(&table->columns[time], &table->columns[i])) {
            return true;
        }
    }
    return false;
}

/* As "time [s]", "X(ms)" or just "s". */
static bool is_plain_time(const struct trace_column *column)
{
    static const char *const axes[] = {"x", "", NULL};

    return has_time_unit(column) &&
           (trace_heading_is_time(&column->heading) || trace_heading_is(&column->heading, axes));
}

static bool is_named_time(const struct trace_column *column)
{
    return is_plain_time(column) ||
           (has_time_unit(column) && trace_heading_mentions_time(&column->heading));
}

/* Beside a plain time, "delay_ms" and the clock of the recording PC do not count. */
static void drop_unnamed(struct column_set *set, const struct trace_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (set->has[i] && is_plain_time(&table->columns[i])) {
            column_set_prefer(set, table, is_named_time);
            return;
        }
    }
}

/* NO_COLUMN if several remain in the set. */
static size_t narrow(struct column_set *set, const struct trace_table *table,
                     const struct trace_options *options, size_t value)
{
    const size_t own = time_before(table, set, value);

    if (starts_group(table, set, own)) {
        return own;
    }
    column_set_prefer(set, table, advances_in_most_rows);
    column_set_prefer(set, table, advances);
    if (options->time_scale_s != 0) {
        return set->count == 1 ? column_set_next(set, 0) : NO_COLUMN;
    }
    column_set_prefer(set, table, has_time_base);
    if (!all_agree(table, set)) {
        drop_unnamed(set, table);
    }
    if (all_agree(table, set)) {
        column_set_prefer(set, table, has_time_unit);
        return column_set_next(set, 0);
    }

    const size_t first = column_set_next(set, 0);

    return time_before(table, set, value) == first && is_plain_time(&table->columns[first])
               ? first
               : NO_COLUMN;
}

static bool find_time(const struct trace_table *table, const struct trace_options *options,
                      struct trace_choice *choice, struct problem *problem)
{
    struct column_set set = {0};

    if (options->time) {
        column_set_find(&set, table, options->time);
        column_set_prefer(&set, table, trace_column_may_be_time);
    }
    for (size_t i = 0; i < table->column_count && !options->time; i++) {
        const struct trace_column *column = &table->columns[i];

        if (i != choice->value && !column->is_fraction && trace_column_may_be_time(column)) {
            column_set_add(&set, i);
        }
    }
    if (set.count == 0) {
        if (options->time) {
            fail_usage(problem, "there is no column '%.100s'", options->time);
        } else {
            fail_usage(problem, "no heading names a time; give 'period', or 'time' and "
                                "'time-scale', or head the columns with their units");
        }
        return fail_with_columns(problem, table, NULL);
    }
    choice->time =
        set.count == 1 ? column_set_next(&set, 0) : narrow(&set, table, options, choice->value);
    if (choice->time == NO_COLUMN) {
        fail_usage(problem, "several columns could be the time of %s; give one as 'time'",
                   trace_column_title(table, choice->value).text);
        return fail_with_columns(problem, table, &set);
    }
    return true;
}

static bool take_time_unit(const struct trace_table *table, const struct trace_options *options,
                           struct trace_choice *choice, struct problem *problem)
{
    const struct trace_column *column = &table->columns[choice->time];
    const struct phrase title = trace_column_title(table, choice->time);

    if (choice->time == choice->value) {
        fail_usage(problem, "%s is the time; give another as 'column'", title.text);
        return fail_with_columns(problem, table, NULL);
    }
    if (has_stamps(column)) {
        return options->time_scale_s == 0 ||
               fail_usage(problem, "%s holds times of a clock; remove 'time-scale'", title.text);
    }
    choice->time_unit_s = options->time_scale_s != 0 ? options->time_scale_s
                          : has_time_unit(column)    ? column->heading.unit.size
                                                     : 0;
    if (choice->time_unit_s == 0) {
        fail_usage(problem,
                   column->sample.numbers == 0 && column->sample.texts > 0
                       ? "%s holds no times like 1.5, 09:15:00.2 or 2026-01-05T09:15:00; give "
                         "another as 'time', or 'period'"
                       : "%s has no unit of time; give 'time-scale', as in 1 ms, or head the "
                         "columns with their units",
                   title.text);
        return fail_with_columns(problem, table, NULL);
    }
    return true;
}

bool trace_choose_time(const struct trace_table *table, const struct trace_options *options,
                       struct trace_choice *choice, struct problem *problem)
{
    const struct trace_column *value = &table->columns[choice->value];

    /* Where the rows are numbered, the lost ones keep their time. */
    if (options->period_s != 0) {
        const bool is_numbered =
            choice->value > 0 && !choice->channel_name && trace_column_is_index(table->columns);

        choice->time = is_numbered ? 0 : NO_COLUMN;
        choice->time_unit_s = options->period_s;
        return true;
    }
    choice->time = value->time_column;
    if ((options->time || choice->time == NO_COLUMN) &&
        !find_time(table, options, choice, problem)) {
        return false;
    }
    return take_time_unit(table, options, choice, problem);
}
