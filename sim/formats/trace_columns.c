#include "sim/formats/trace_columns.h"

#include <stdlib.h>
#include <string.h>

void column_set_add(struct column_set *set, size_t column)
{
    set->count += !set->has[column];
    set->has[column] = true;
}

size_t column_set_next(const struct column_set *set, size_t from)
{
    const bool *found = memchr(set->has + from, true, COUNT_OF(set->has) - from);

    return found ? (size_t)(found - set->has) : NO_COLUMN;
}

void column_set_prefer(struct column_set *set, const struct trace_table *table,
                       bool (*test)(const struct trace_column *))
{
    struct column_set kept = {0};

    for (size_t i = 0; i < table->column_count; i++) {
        if (set->has[i] && test(&table->columns[i])) {
            column_set_add(&kept, i);
        }
    }
    if (kept.count > 0) {
        *set = kept;
    }
}

static void add_matches(struct column_set *set, const struct trace_table *table, const char *wanted,
                        enum heading_match least)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (trace_heading_match(&table->columns[i].heading, wanted) >= least) {
            column_set_add(set, i);
        }
    }
}

void column_set_find(struct column_set *set, const struct trace_table *table, const char *wanted)
{
    const size_t number = wanted[strspn(wanted, "0123456789")] ? 0 : strtoul(wanted, NULL, 10);

    add_matches(set, table, wanted, MATCH_NAME);
    if (set->count == 0 && number >= 1 && number <= table->column_count) {
        column_set_add(set, number - 1);
    }
    if (set->count == 0) {
        add_matches(set, table, wanted, MATCH_LOOSE);
    }
}

static const char *name_of(const struct trace_column *column)
{
    return *column->heading.whole.text ? column->heading.whole.text : column->heading.alias.text;
}

struct phrase trace_column_title(const struct trace_table *table, size_t column)
{
    const char *name = name_of(&table->columns[column]);

    return *name ? phrase_of("'%s'", name) : phrase_of("column %zu", column + 1);
}

bool fail_with_columns(struct problem *problem, const struct trace_table *table,
                       const struct column_set *set)
{
    /* The rest is left for the file's name. */
    const size_t room = sizeof problem->text - 2 * sizeof(struct phrase);
    const char *before = set ? ". The candidates are " : ". The columns are ";
    size_t left_out = 0;

    for (size_t i = 0; i < table->column_count; i++) {
        const struct trace_column *column = &table->columns[i];
        const char *name = name_of(column);
        const size_t length = strlen(problem->text);

        if (set ? !set->has[i] : !*name && column->sample.numbers + column->sample.stamps == 0) {
            continue;
        }
        if (left_out > 0 || length + strlen(name) > room) {
            left_out++;
            continue;
        }
        snprintf(problem->text + length, sizeof problem->text - length,
                 *name ? "%s%zu '%s'" : "%s%zu%s", before, i + 1, name);
        before = ", ";
    }
    if (left_out > 0) {
        const size_t length = strlen(problem->text);

        snprintf(problem->text + length, sizeof problem->text - length, " and %zu more", left_out);
    }
    return false;
}

bool trace_column_is_index(const struct trace_column *column)
{
    static const char *const names[] = {"index", "idx", "sample", "samples", "seq", "sequence",
                                        "no",    "nr",  "row",    "cycle",   "",    NULL};
    const struct column_sample *sample = &column->sample;

    /* Without a name, only a count without any gap tells it from a position. */
    const long most_skips = *column->heading.name.text ? (sample->numbers - 1) / 2 : 0;

    return trace_heading_is(&column->heading, names) && column->heading.unit.size == 0 &&
           sample->numbers > 1 && sample->rises == sample->numbers - 1 &&
           sample->skips <= most_skips && !sample->has_fraction;
}

bool trace_column_may_be_time(const struct trace_column *column)
{
    return trace_unit_is_time(&column->heading.unit) || column->sample.stamps > 0 ||
           column->is_fraction ||
           (trace_heading_mentions_time(&column->heading) &&
            !trace_unit_is_motion(&column->heading.unit));
}
