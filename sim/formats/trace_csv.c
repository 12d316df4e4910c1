#include "sim/formats/trace_csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>

#include "models/physics/shaft.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/unicode.h"

enum {
    MAX_LINE = 65536,
    MAX_LINES_BEFORE_HEADER = 200
};

#define NO_COLUMN SIZE_MAX

/* Cuts the next cell off the line, without its quotes and blanks. NULL after the last. */
static char *next_cell(char **rest, char delimiter, bool *left_open)
{
    char *cell = *rest;
    char *out = cell;
    char *in = cell;

    if (!cell) {
        return NULL;
    }

    const bool has_quotes = cell[strspn(cell, " ")] == '"'; /* elsewhere it means inches */

    for (*left_open = false; *in && (*left_open || *in != delimiter); in++) {
        if (*in == '"' && has_quotes) {
            *left_open = !*left_open;
        } else {
            *out++ = *in;
        }
    }
    *rest = *in ? in + 1 : NULL;
    *out = '\0';
    return text_trim(cell);
}

/* The size of the unit with which a heading ends, as in "t [ms]", "speed/rpm" or "angle_deg".
 * Cuts the heading down to its name. */
static long double unit_of(char *heading, enum dimension *dimension)
{
    static const enum dimension dimensions[] = {DIMENSION_SPEED, DIMENSION_ANGLE, DIMENSION_TIME};

    heading[strcspn(heading, "])")] = '\0';

    /* Brackets hold the unit alone: "[0.1 deg]" is not degrees. */
    char *bracket = strpbrk(heading, "[(");

    for (char *end = bracket ? bracket + 1 + strspn(bracket + 1, " ") : heading; *end;) {
        for (size_t i = 0; i < COUNT_OF(dimensions); i++) {
            const long double size = unit_size(end, dimensions[i]);

            if (size != 0) {
                while (end > heading && strchr(" _[(/", end[-1])) {
                    end--;
                }
                *end = '\0';
                *dimension = dimensions[i];
                return size;
            }
        }
        /* What follows a slash is a unit only after a plain name: "mm/s" is not a time. */
        end += strcspn(end, bracket ? "" : end == heading ? " _/" : " _");
        end += *end != '\0';
    }
    return 0;
}

static bool take_header(struct trace_csv *csv, const char *line, char delimiter)
{
    char *copy = strdup(line);
    char *rest = copy;

    csv->delimiter = delimiter;
    csv->time_column = NO_COLUMN;
    csv->value_column = NO_COLUMN;
    for (csv->column_count = 0; rest; csv->column_count++) {
        bool left_open = false;
        char *heading = next_cell(&rest, delimiter, &left_open);
        const bool wanted_whole = !csv->column || strcasecmp(heading, csv->column) == 0;
        enum dimension dimension = DIMENSION_TIME;
        const long double unit = unit_of(heading, &dimension);
        const bool wanted = wanted_whole || strcasecmp(heading, csv->column) == 0;

        if (unit != 0 && dimension == DIMENSION_TIME && csv->time_column == NO_COLUMN) {
            csv->time_column = csv->column_count;
            csv->time_unit = unit;
        } else if (unit != 0 && dimension != DIMENSION_TIME && wanted &&
                   csv->value_column == NO_COLUMN) {
            csv->value_column = csv->column_count;
            csv->is_speed = dimension == DIMENSION_SPEED;
            csv->value_unit = unit;
        }
    }
    free(copy);
    return csv->time_column != NO_COLUMN && csv->value_column != NO_COLUMN;
}

static enum text_result next_line(struct trace_csv *csv, struct problem *problem)
{
    const enum text_result result = text_file_next(&csv->text, problem);

    if (result == TEXT_LINE) {
        text_make_plain(csv->text.line);
    }
    return result;
}

static bool find_header(struct trace_csv *csv, struct problem *problem)
{
    enum text_result result = TEXT_LINE;

    while (result == TEXT_LINE && csv->text.line_number < MAX_LINES_BEFORE_HEADER) {
        result = next_line(csv, problem);
        for (const char *delimiter = ";\t,|"; result == TEXT_LINE && *delimiter; delimiter++) {
            if (take_header(csv, csv->text.line, *delimiter)) {
                text_file_mark_start(&csv->text);
                return true;
            }
        }
    }
    if (result != TEXT_FAILED) {
        fail_usage(problem,
                   "no header names a time and %s%s with their units, as in 'time [s],position "
                   "[deg]' or 'time [ms];speed [rpm]'",
                   csv->column ? "the column " : "a position or speed",
                   csv->column ? csv->column : "");
    }
    return fail_at_line(problem, csv->text.path, 1);
}

bool trace_csv_open(struct trace_csv *csv, const char *path, const char *column,
                    struct problem *problem)
{
    *csv = (struct trace_csv){.column = column};
    if (!text_file_open(&csv->text, path, MAX_LINE, problem)) {
        return false;
    }
    flock(fileno(csv->text.file), LOCK_SH | LOCK_NB); /* --record leaves a locked file alone */
    return find_header(csv, problem);
}

void trace_csv_rewind(struct trace_csv *csv)
{
    text_file_rewind(&csv->text);
    csv->rows = 0;
}

void trace_csv_close(struct trace_csv *csv)
{
    text_file_close(&csv->text);
}

/* Whether the text is empty, or names a unit of that size. */
static bool repeats_unit(char *text, long double unit)
{
    enum dimension dimension = DIMENSION_TIME;
    char heading[32];

    snprintf(heading, sizeof heading, "[%s", text + strspn(text, " [("));
    return !*text || unit_of(heading, &dimension) == unit;
}

static bool read_number(struct trace_csv *csv, char *cell, long double unit, long double *value,
                        struct problem *problem)
{
    char *mark = strpbrk(cell, ".,");
    char *end = NULL;

    if (mark && csv->decimal_mark && *mark != csv->decimal_mark) {
        return fail_usage(problem,
                          "'%s' has a '%c' where earlier numbers have a '%c'; write one "
                          "decimal mark, and none for thousands",
                          cell, *mark, csv->decimal_mark);
    }
    if (mark) {
        csv->decimal_mark = *mark;
        *mark = '.';
    }
    *value = strtold(cell, &end);
    if (mark) {
        *mark = csv->decimal_mark;
    }
    if (end == cell || cell + strspn(cell, "+-.,0123456789eE") < end || !isfinite(*value) ||
        (*end && !repeats_unit(end, unit))) {
        return *cell ? fail_usage(problem, "'%s' is not a number in the header's unit", cell)
                     : fail_usage(problem, "a cell is empty; fill it, or remove the row");
    }
    *value *= unit;
    return true;
}

/* Cuts the line into cells, and finds those of the time and the value. */
static bool find_cells(struct trace_csv *csv, char **time, char **value, struct problem *problem)
{
    char *rest = csv->text.line;

    for (size_t column = 0; rest; column++) {
        bool left_open = false;
        char *cell = next_cell(&rest, csv->delimiter, &left_open);

        if (left_open) {
            return fail_usage(problem, "a cell in quotes goes on past the line's end; remove the "
                                       "line break from it");
        }
        if (column >= csv->column_count && *cell) {
            return fail_usage(problem, "the row has more cells than the header; with decimal "
                                       "commas, separate the cells with semicolons");
        }
        *time = column == csv->time_column ? cell : *time;
        *value = column == csv->value_column ? cell : *value;
    }
    return (*time && *value) || fail_usage(problem, "the row has fewer cells than the header");
}

static bool check_row(const struct trace_csv *csv, const struct trace_row *row,
                      struct problem *problem)
{
    const long double step_s = row->time_s - csv->last.time_s;
    long double speed = csv->is_speed ? row->value : 0;

    if (csv->rows > 0 && step_s * NS_PER_S < 2) {
        return fail_usage(problem, "the time %s: %.9Lg s follows %.9Lg s",
                          step_s < 0 ? "runs backwards" : "stands still", row->time_s,
                          csv->last.time_s);
    }
    if (csv->rows > 0 && !csv->is_speed) {
        speed = (row->value - csv->last.value) / step_s;
    }
    if (fabsl(speed) * 60 > SHAFT_MAX_RPM) {
        return fail_usage(problem, "the shaft would pass %d rpm", SHAFT_MAX_RPM);
    }
    return (fabsl(row->time_s) <= 3e9L && fabsl(row->value) <= 0x1p36L) ||
           fail_usage(problem, "a time is at most 3e9 s, and a position at most 2^36 rev");
}

/* What starts with # is a comment, except a spreadsheet's error such as #DIV/0! or #N/A. */
static bool holds_no_row(const struct trace_csv *csv)
{
    const char *start = csv->text.line + strspn(csv->text.line, " \t,;|\"\x1A");

    if (*start != '#') {
        return *start == '\0';
    }

    const size_t length = strcspn(start, " \t,;|\"abcdefghijklmnopqrstuvwxyz");

    return length < 3 || strchr("+-.0123456789", start[1]) ||
           (start[length] != csv->delimiter && start[length] != '"');
}

/* Some scopes repeat the units in a row under the header. */
static bool is_row_of_units(const struct trace_csv *csv, char *time, char *value)
{
    return csv->rows == 0 && *time && repeats_unit(time, csv->time_unit) &&
           (strcmp(value, "-") == 0 || repeats_unit(value, csv->value_unit));
}

static bool take_line(struct trace_csv *csv, struct problem *problem)
{
    struct trace_row row = {0};
    char *time = NULL;
    char *value = NULL;

    if (holds_no_row(csv)) {
        return true;
    }
    if (!find_cells(csv, &time, &value, problem) || !time || !value) {
        return false;
    }
    if (is_row_of_units(csv, time, value)) {
        return true;
    }
    if (!read_number(csv, time, csv->time_unit, &row.time_s, problem) ||
        !read_number(csv, value, csv->value_unit, &row.value, problem)) {
        return false;
    }
    row.value /= csv->is_speed ? 60 : 1;
    if (!check_row(csv, &row, problem)) {
        return false;
    }
    csv->last = row;
    csv->rows++;
    return true;
}

enum text_result trace_csv_next(struct trace_csv *csv, struct problem *problem)
{
    for (const long rows = csv->rows; csv->rows == rows; csv->lines_read++) {
        const enum text_result result = next_line(csv, problem);

        if (result != TEXT_LINE) {
            return result;
        }
        if (!take_line(csv, problem)) {
            fail_at_line(problem, csv->text.path, csv->text.line_number);
            return TEXT_FAILED;
        }
    }
    return TEXT_LINE;
}
