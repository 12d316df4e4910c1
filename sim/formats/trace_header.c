#include "sim/formats/trace_header.h"

#include <string.h>

#include "sim/formats/trace_number.h"

/* An earlier one wins a tie. */
#define DELIMITERS ";\t,| "

enum {
    ROWS_TRIED = 3,
    MAX_TEXT_ABOVE_HEADER = 512 << 10 /* each word is tried as a unit, which is slow */
};

/* What speaks for a line as the header. Each outweighs all below it. */
enum {
    FIRST_CELL_FITS = 1 << 0, /* unlike the rows below "Horizontal Units,s" */
    NO_QUANTITY = 1 << 1,
    NAMES_TIME_AND_VALUE = 1 << 2,
    PLAIN_LINE = 1 << 3, /* several cells and no number, unlike most titles; no comment */
    TWO_ROWS_FIT = 1 << 4,
    FIRST_ROW_FITS = 1 << 5,
    SOME_ROW_FITS = 1 << 6,
    CERTAIN = SOME_ROW_FITS | FIRST_ROW_FITS | PLAIN_LINE | NAMES_TIME_AND_VALUE | NO_QUANTITY
};

/* One line, cut with one delimiter. */
struct candidate {
    size_t index;
    char delimiter;
    const char *line, *unit_line; /* the second is empty without a row of units */
    size_t after_units;           /* the index of the next line */
    size_t cells, time_cell, value_cell;
    bool is_comment, has_quantity, has_datum;
    unsigned score;
};

static bool is_datum(const char *cell)
{
    return trace_cell_is_number(cell) || trace_cell_is_stamp(cell);
}

static size_t count_data(const char *line, char delimiter)
{
    struct cell_cursor cursor = cells_of(line, delimiter);
    struct cell cell;
    size_t count = 0;

    while (cell_next(&cursor, &cell)) {
        count += is_datum(cell.text);
    }
    return count;
}

/* As "-" and "[mm]". */
static bool is_placeholder_or_bracketed(const char *cell)
{
    return strcmp(cell, "-") == 0 ||
           (*cell && strchr("[(", *cell) && strcspn(cell, "])") + 1 == strlen(cell));
}

static bool is_row_of_units(const char *line, char delimiter)
{
    struct cell_cursor cursor = cells_of(line, delimiter);
    struct cell cell;
    bool has_unit = false;

    while (cell_next(&cursor, &cell)) {
        const bool is_unit =
            trace_unit_of(cell.text).size != 0 || is_placeholder_or_bracketed(cell.text);
        struct trace_heading heading;

        if (is_datum(cell.text)) {
            return false;
        }
        trace_heading_read(&heading, cell.text);
        if (!is_unit && heading.unit.size != 0) {
            return false;
        }
        has_unit |= is_unit;
    }
    return has_unit;
}

static struct candidate candidate_at(const struct trace_table *table, size_t index, char delimiter)
{
    const char *line = trace_table_line(table, index);
    const size_t next = trace_table_skip_comments(table, index + 1, delimiter);
    const bool has_units = is_row_of_units(trace_table_line(table, next), delimiter);
    struct candidate candidate = {.index = index,
                                  .delimiter = delimiter,
                                  .line = line,
                                  .is_comment = line_is_comment(line, delimiter),
                                  .unit_line = has_units ? trace_table_line(table, next) : "",
                                  .after_units = has_units ? next + 1 : index + 1,
                                  .time_cell = NO_COLUMN,
                                  .value_cell = NO_COLUMN};

    if (candidate.is_comment) {
        candidate.line += strspn(line, "#%/");
    }

    const size_t names = cell_count(candidate.line, delimiter);
    const size_t units = cell_count(candidate.unit_line, delimiter);

    candidate.cells = names > units ? names : units;
    return candidate;
}

/* False if the heading has another unit. */
static bool add_unit(struct trace_heading *heading, const struct cell *cell)
{
    const struct trace_unit unit = trace_unit_of(cell->text);

    if (heading->unit.size != 0) {
        return unit.size == 0 || unit.size == heading->unit.size;
    }
    if (*unit.name && strcmp(unit.name, "-") != 0) {
        heading->unit = unit;
        heading->alias = *cell;
    }
    return true;
}

static bool is_asked_for(const struct trace_heading *heading, const char *wanted)
{
    return wanted && trace_heading_match(heading, wanted) != MATCH_NONE;
}

/* Notes the cells that look most like a time's heading, and like a value's. */
static void find_headings(struct candidate *candidate, const struct trace_options *options)
{
    struct cell_cursor names = cells_of(candidate->line, candidate->delimiter);
    struct cell_cursor units = cells_of(candidate->unit_line, candidate->delimiter);
    int best_time = 0;
    int best_value = 0;

    for (size_t i = 0; i < min_size(candidate->cells, MAX_TRACE_COLUMNS); i++) {
        struct trace_heading heading;
        struct cell name;
        struct cell unit;

        cell_next(&names, &name);
        cell_next(&units, &unit);
        if (!*unit.text && is_datum(name.text)) {
            candidate->has_datum = true;
            continue;
        }
        trace_heading_read(&heading, name.text);
        add_unit(&heading, &unit);

        const int time = 4 * is_asked_for(&heading, options->time) +
                         2 * trace_unit_is_time(&heading.unit) +
                         trace_heading_mentions_time(&heading);
        const int value =
            2 * is_asked_for(&heading, options->column) + trace_unit_is_motion(&heading.unit);

        candidate->has_quantity |= heading.is_quantity;
        if (value > best_value) {
            best_value = value;
            candidate->value_cell = i;
        } else if (time > best_time) {
            best_time = time;
            candidate->time_cell = i;
        }
    }
}

static bool row_fits(const struct candidate *candidate, const char *row)
{
    const char delimiter = candidate->delimiter;
    const struct cell time = cell_at(row, delimiter, candidate->time_cell);
    const struct cell value = cell_at(row, delimiter, candidate->value_cell);
    const size_t cells = cell_count(row, delimiter);

    if (delimiter == ' ' && (cells != candidate->cells || strpbrk(row, ";|"))) {
        return false;
    }
    return cells <= candidate->cells && (*time.text || *value.text) &&
           (!*time.text || is_datum(time.text)) && (!*value.text || is_datum(value.text));
}

static unsigned score_rows(const struct trace_table *table, const struct candidate *candidate)
{
    const char delimiter = candidate->delimiter;
    unsigned score = TWO_ROWS_FIT;
    size_t tried = 0;

    for (size_t i = candidate->after_units; i < table->line_count && tried < ROWS_TRIED; i++) {
        const char *row = table->lines[i].text;

        if (line_is_comment(row, delimiter) ||
            (line_is_message(row, delimiter) && (tried > 0 || trace_line_is_overrun(row)))) {
            continue;
        }
        if (row_fits(candidate, row)) {
            score |= SOME_ROW_FITS | (tried == 0 ? FIRST_ROW_FITS : 0);
            score |= is_datum(cell_at(row, delimiter, 0).text) ? FIRST_CELL_FITS : 0;
        } else if (tried < 2) {
            score &= ~(unsigned)TWO_ROWS_FIT;
        }
        tried++;
    }
    return score;
}

/* 0 if the line cannot be the header. */
static unsigned score(const struct trace_table *table, const struct candidate *candidate)
{
    const bool has_time = candidate->time_cell != NO_COLUMN;
    const bool has_value = candidate->value_cell != NO_COLUMN;
    const bool is_comment = candidate->is_comment;

    /* Below "a,b" the row 1,5 is not one number. */
    const bool is_uncut = candidate->cells < 2 && strchr(candidate->line, ',');

    if ((!has_time && !has_value) || is_uncut || (is_comment && candidate->has_quantity)) {
        return 0;
    }

    const unsigned rows = score_rows(table, candidate);

    /* A clear header stays one above a bad row, so that the error names that row. */
    if (!(rows & FIRST_ROW_FITS) &&
        (!has_time || !has_value || is_comment || candidate->has_quantity)) {
        return 0;
    }

    const bool is_plain = !is_comment && candidate->cells >= 2 && !candidate->has_datum;

    return rows | (is_plain ? PLAIN_LINE : 0) | (candidate->has_quantity ? 0 : NO_QUANTITY) |
           (has_time && has_value ? NAMES_TIME_AND_VALUE : 0);
}

static bool may_be_header(const struct trace_table *table, size_t index)
{
    return index < table->line_count && table->lines[index].number <= MAX_HEADER_LINE;
}

/* Of comments, the one nearest to the rows wins. A repeated header does not. */
static bool is_better(const struct candidate *candidate, const struct candidate *best)
{
    if (best->score & SOME_ROW_FITS && candidate->index != best->index &&
        strcmp(candidate->line, best->line) == 0) {
        return false;
    }
    return candidate->score > best->score ||
           (candidate->score == best->score && candidate->score > 0 && best->is_comment &&
            candidate->index > best->index);
}

/* With any delimiter. A date or a time of day may be a title. */
static bool starts_with_number(const char *line)
{
    const struct cell first = cell_at(line, ' ', 0);
    struct trace_number number;

    return trace_number_scan(first.text, &number) && strchr(DELIMITERS, *number.unit);
}

static struct candidate find_named_header(const struct trace_table *table,
                                          const struct trace_options *options)
{
    struct candidate best = {.line = ""};
    size_t rows_above = 0;

    for (size_t i = 0, size = 0; may_be_header(table, i) && size <= MAX_TEXT_ABOVE_HEADER &&
                                 (best.score & CERTAIN) != CERTAIN;
         i++) {
        const char *line = table->lines[i].text;

        size += strlen(line);

        /* A comment among the rows is no header, or the rows above it would be lost. */
        if (!line_is_comment(line, ',')) {
            rows_above = starts_with_number(line) ? rows_above + 1 : 0;
        } else if (rows_above >= (best.score & FIRST_ROW_FITS ? 1 : 2)) {
            continue;
        }
        for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
            struct candidate candidate = candidate_at(table, i, *delimiter);

            find_headings(&candidate, options);
            candidate.score = score(table, &candidate);
            best = is_better(&candidate, &best) ? candidate : best;
        }
    }
    return best;
}

static bool is_row(const char *line, char delimiter)
{
    return !line_is_comment(line, delimiter) &&
           (is_datum(cell_at(line, delimiter, 0).text) || count_data(line, delimiter) >= 2);
}

/* The delimiter that gives the most numbers in the line and the next two; 0 if no rows start
 * there. */
static char delimiter_of_rows(const struct trace_table *table, size_t index, char decimal_mark)
{
    size_t most = 0;
    char best = '\0';

    for (const char *at = DELIMITERS; *at; at++) {
        size_t data = 0;
        size_t rows = 0;

        if (*at == decimal_mark || !is_row(table->lines[index].text, *at)) {
            continue;
        }
        for (size_t tried = 0, i = index; tried < ROWS_TRIED; tried++) {
            rows += is_row(trace_table_line(table, i), *at);
            data += count_data(trace_table_line(table, i), *at);
            i = trace_table_skip_comments(table, i + 1, *at);
        }
        if (rows >= 2 && data > most) {
            most = data;
            best = *at;
        }
    }
    return best;
}

static bool heads_rows(const struct candidate *header, size_t cells)
{
    return !header->has_datum && !header->has_quantity && !trace_line_is_overrun(header->line) &&
           (header->cells == cells || (header->delimiter != ' ' && header->cells >= 2));
}

/* Finds the first rows of numbers. The line above them is the header if its cells fit. */
static bool find_rows(struct trace_table *table, const struct trace_options *options,
                      struct candidate *header)
{
    for (size_t i = 0; may_be_header(table, i); i++) {
        const char delimiter = delimiter_of_rows(table, i, options->decimal_mark);

        if (!delimiter) {
            continue;
        }

        const size_t cells = cell_count(table->lines[i].text, delimiter);

        *header = candidate_at(table, i > 0 ? i - 1 : 0, delimiter);
        find_headings(header, options);
        if (i == 0 || !heads_rows(header, cells)) {
            *header = (struct candidate){i, delimiter, "", "", .after_units = i, .cells = cells};
        }
        return true;
    }
    return false;
}

static bool add_columns(struct trace_table *table, const struct candidate *header,
                        struct problem *problem)
{
    struct cell_cursor names = cells_of(header->line, header->delimiter);
    struct cell_cursor units = cells_of(header->unit_line, header->delimiter);

    table->delimiter = header->delimiter;
    table->header = header->index;
    table->first_row = header->after_units;
    table->has_header = *header->line != '\0';
    while (names.rest || table->column_count < header->cells) {
        struct cell name;
        struct cell unit;

        cell_next(&names, &name);
        cell_next(&units, &unit);
        if (table->column_count == MAX_TRACE_COLUMNS && header->cells <= MAX_TRACE_COLUMNS) {
            break;
        }

        struct trace_column *column = trace_table_add_column(table, name.text, problem);

        if (!column) {
            return false;
        }
        if (!add_unit(&column->heading, &unit)) {
            table->first_row = header->after_units - 1; /* for the row to be refused */
        }
    }
    return true;
}

bool trace_header_find(struct trace_table *table, const struct trace_options *options,
                       struct problem *problem)
{
    struct candidate header = find_named_header(table, options);
    struct candidate above_rows;

    if (!(header.score & SOME_ROW_FITS) && find_rows(table, options, &above_rows)) {
        if (header.score == 0 || header.after_units != above_rows.after_units) {
            header = above_rows;
        }
    } else if (header.score == 0) {
        return fail_usage(problem,
                          "no header and no rows of numbers are in the first %d lines; a trace "
                          "starts as in 'time [s],position [deg]'",
                          MAX_HEADER_LINE);
    }
    return add_columns(table, &header, problem);
}
