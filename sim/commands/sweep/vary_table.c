/* The report of --vary in plain lines: the table, and what follows from it. */
#include "sim/commands/sweep/vary.h"

#include <math.h>
#include <string.h>

#include "sim/scenario/run/result_text.h"
#include "sim/util/text/phrase.h"

enum {
    MAX_COLUMNS = 6,
    COLUMN_WIDTH = 11
};

/* The steps of a `do` share a line. Their words may hold the value, so they go by their order. */
struct column {
    const json_t *expectation;
    size_t rank; /* how many other expectations of its line came before its first */
};

/* A column for each `expect` step that has a reaction time. */
struct layout {
    int value_width, verdict_width;
    size_t column_count;
    struct column columns[MAX_COLUMNS];
};

static double line_number(const json_t *object)
{
    return json_number_at(object, "line");
}

static bool are_alike(const json_t *one, const json_t *other)
{
    return line_number(one) == line_number(other) &&
           json_text_is(one, "expected", json_text_at(other, "expected"));
}

static struct column column_of(const json_t *expectations, const json_t *item)
{
    struct column column = {item, 0};

    for (size_t i = 0; !are_alike(json_array_get(expectations, i), item); i++) {
        column.rank += line_number(json_array_get(expectations, i)) == line_number(item);
    }
    return column;
}

static bool is_in_column(const json_t *expectations, const json_t *item, struct column column)
{
    return line_number(item) == line_number(column.expectation) &&
           column_of(expectations, item).rank == column.rank;
}

/* The steps of a `do` before the first fault only start the master, and would fill the table. */
static bool is_preparation(const json_t *result, const json_t *item)
{
    const json_t *fault = json_array_get(json_object_get(result, "faults"), 0);

    if (!fault || line_number(item) >= line_number(fault)) {
        return false;
    }
    FOR_EACH_AT (other, result, "expectations") {
        if (line_number(other) == line_number(item) && !are_alike(other, item)) {
            return true;
        }
    }
    return false;
}

static void add_columns(struct layout *layout, const json_t *result)
{
    const json_t *expectations = json_object_get(result, "expectations");

    FOR_EACH_ITEM (item, expectations) {
        size_t place = 0;

        while (place < layout->column_count &&
               !is_in_column(expectations, item, layout->columns[place])) {
            place++;
        }
        if (expectation_has_reaction(item) && place == layout->column_count &&
            place < MAX_COLUMNS && !is_preparation(result, item)) {
            layout->columns[layout->column_count++] = column_of(expectations, item);
        }
    }
}

static struct phrase format_verdict(const json_t *row)
{
    const size_t count = json_array_size(json_object_get(row, "results"));

    return phrase_of(count > 1 ? "%s, %.0f of %zu passed" : "%s", json_text_at(row, "verdict"),
                     json_number_at(row, "passed"), count);
}

static int widen(int width, const char *text)
{
    return (int)max_i64(width, (int64_t)strlen(text));
}

static struct layout layout_of(const json_t *rows, const char *name)
{
    struct layout layout = {.value_width = widen(0, name), .verdict_width = widen(0, "verdict")};

    FOR_EACH_ITEM (row, rows) {
        layout.value_width = widen(layout.value_width, json_text_at(row, "value"));
        layout.verdict_width = widen(layout.verdict_width, format_verdict(row).text);
        FOR_EACH_AT (result, row, "results") {
            add_columns(&layout, result);
        }
    }
    return layout;
}

/* Over all repeats, and all iterations of each. */
static struct phrase longest_reaction(const json_t *results, struct column column)
{
    double longest_s = -1;

    FOR_EACH_ITEM (result, results) {
        const json_t *expectations = json_object_get(result, "expectations");

        FOR_EACH_ITEM (item, expectations) {
            if (expectation_has_reaction(item) && is_in_column(expectations, item, column)) {
                longest_s = fmax(longest_s, json_number_at(item, "reaction_s"));
            }
        }
    }
    return longest_s < 0 ? phrase_of("-") : format_seconds(longest_s);
}

static const json_t *first_failure(const json_t *row)
{
    FOR_EACH_AT (result, row, "results") {
        if (failure_of(result)) {
            return failure_of(result);
        }
    }
    return NULL;
}

/* Why the row has no verdict, or NULL. */
static const char *reason_for_error(const json_t *row)
{
    FOR_EACH_AT (result, row, "results") {
        if (!is_judged(row) && !is_judged(result)) {
            return json_text_at(result, "reason");
        }
    }
    return NULL;
}

static void print_row(const struct layout *layout, const json_t *row)
{
    const json_t *failure = first_failure(row);

    printf("%*s  %-*s", layout->value_width, json_text_at(row, "value"),
           failure || !is_judged(row) || layout->column_count > 0 ? layout->verdict_width : 0,
           format_verdict(row).text);
    for (size_t i = 0; i < layout->column_count; i++) {
        printf("%*s", COLUMN_WIDTH,
               longest_reaction(json_object_get(row, "results"), layout->columns[i]).text);
    }
    if (failure) {
        printf("  line %.0f: %s", line_number(failure), json_text_at(failure, "happened"));
    } else if (reason_for_error(row)) {
        printf("  %s", reason_for_error(row));
    }
    putchar('\n');
}

static void print_rows(const json_t *rows, const char *name)
{
    const struct layout layout = layout_of(rows, name);

    printf("%*s  %-*s", layout.value_width, name,
           layout.column_count > 0 ? layout.verdict_width : 0, "verdict");
    for (size_t i = 0; i < layout.column_count; i++) {
        printf("%*s", COLUMN_WIDTH,
               phrase_of("line %.0f", line_number(layout.columns[i].expectation)).text);
    }
    putchar('\n');
    FOR_EACH_ITEM (row, rows) {
        print_row(&layout, row);
    }
    putchar('\n');
    for (size_t i = 0; i < layout.column_count; i++) {
        printf("Line %.0f is the reaction time of: %s\n",
               line_number(layout.columns[i].expectation),
               json_text_at(layout.columns[i].expectation, "expected"));
    }
}

static size_t count_verdicts(const json_t *rows, const char *verdict)
{
    size_t count = 0;

    FOR_EACH_ITEM (row, rows) {
        count += json_text_is(row, "verdict", verdict);
    }
    return count;
}

static void print_no_edge(const json_t *rows)
{
    const json_t *failure = first_failure(json_array_get(rows, 0));
    const char *verb = failure ? "fail" : "pass";

    if (json_array_size(rows) == 2) {
        printf("Both ends %s, so no edge was found. Widen the range, or look between them with "
               "--points.\n",
               verb);
    } else {
        printf("All %zu values %s, so no edge was found.\n", json_array_size(rows), verb);
    }
    if (failure) {
        terminal_print_failure(stdout, failure, "");
    }
}

void vary_table_print(const json_t *report)
{
    const json_t *rows = json_object_get(report, "values");
    const json_t *edges = json_object_get(report, "edges");
    const char *name = json_text_at(report, "parameter");
    const bool ended_early = json_object_get(report, "reason") != NULL;

    if (json_array_size(rows) == 0) {
        return;
    }
    print_rows(rows, name);
    FOR_EACH_ITEM (edge, edges) {
        printf("%s: %s passes at %s and fails at %s.\n", ended_early ? "So far" : "Edge", name,
               json_text_at(edge, "passes"), json_text_at(edge, "fails"));
    }
    if (count_verdicts(rows, "mixed") > 0) {
        puts("A mixed verdict counts as a failure.");
    }
    if (ended_early) {
        puts("The sweep is not complete.");
    } else if (count_verdicts(rows, "error") > 0) {
        printf("A value at which a fault never acted has no verdict%s.\n",
               json_array_size(edges) == 0 ? ", and the others show no edge" : "");
    } else if (json_array_size(edges) == 0) {
        print_no_edge(rows);
    }
}
