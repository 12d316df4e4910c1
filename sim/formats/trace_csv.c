#include "sim/formats/trace_csv.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "models/physics/shaft.h"

/* The shaft's points are whole nanoseconds apart. */
#define SHORTEST_STEP_S 2e-9L

static void gather_evidence(const struct row_format *format, const char *line,
                            struct mark_evidence *evidence)
{
    struct cell_cursor cursor = cells_of(line, format->delimiter);
    struct cell cell;

    for (size_t i = 0; cell_next(&cursor, &cell); i++) {
        const int played = i == format->value_cell ? 1 : i == format->time_cell ? 0 : -1;

        if (!trace_cell_is_stamp(cell.text) && mark_evidence_add(evidence, cell.text, played)) {
            return;
        }
    }
}

/* Reads the rows a second time, until one of them says what the number's mark is. */
static bool settle_open_mark(struct trace_csv *csv, const struct trace_number *number,
                             const char *cell, struct problem *problem)
{
    struct mark_evidence evidence = {.mark = number->open_mark};
    struct text_file again;

    if (!text_file_open(&again, csv->text.path, MAX_TRACE_LINE, problem)) {
        return false;
    }
    again.start = csv->text.start;
    text_file_rewind(&again);
    while (!evidence.proven.decimal && trace_line_next(&again, problem) == TEXT_LINE) {
        if (!line_is_comment(again.line, csv->format.delimiter)) {
            gather_evidence(&csv->format, again.line, &evidence);
        }
    }
    text_file_close(&again);

    const enum mark_reading reading =
        mark_evidence_settle(&evidence, csv->format.delimiter, &csv->marks);
    const struct phrase readings =
        phrase_of("'%.40s' may be %.6Lg or %.0Lf", cell, number->value, number->value * 1000);

    if (reading == MARK_ASSUMED) {
        csv->assumed_mark = (struct doubtful_cell){csv->text.line_number, readings};
    }
    return reading != MARK_OPEN ||
           fail_usage(
               problem,
               "%s; give 'decimal-mark: %s' for the first, or 'decimal-mark: %s' for the second",
               readings.text, evidence.mark == '.' ? "point" : "comma",
               evidence.mark == '.' ? "comma" : "point");
}

static bool repeats_unit(const char *text, const struct trace_unit *written)
{
    const struct trace_unit unit = trace_unit_of(text);

    return written->size != 0 ? unit.size == written->size
                              : *unit.name && strcasecmp(unit.name, written->name) == 0;
}

static bool read_number(struct trace_csv *csv, const char *cell, const struct trace_unit *unit,
                        long double *value, struct problem *problem)
{
    struct trace_number number;

    if (!trace_number_scan(cell, &number) || (*number.unit && !repeats_unit(number.unit, unit))) {
        return *cell ? fail_usage(problem, "'%s' is not a number in the header's unit", cell)
                     : fail_usage(problem, "a cell is empty; fill it, or remove the row");
    }
    if (number.open_mark && !csv->marks.decimal && !csv->is_exported &&
        !settle_open_mark(csv, &number, cell, problem)) {
        return false;
    }
    return trace_number_value(&number, cell, &csv->marks, value, problem);
}

static bool read_time(struct trace_csv *csv, const char *cell, long double *time_s,
                      struct problem *problem)
{
    struct trace_pass *pass = &csv->pass;
    long double time = (long double)pass->periods;

    if (csv->time_unit_s == 0) {
        return stamp_clock_read(&pass->clock, cell, time_s, problem);
    }
    if (csv->format.time_cell != NO_COLUMN &&
        !read_number(csv, cell, &csv->written_time_unit, &time, problem)) {
        return false;
    }
    pass->first_time = csv->rows == 0 ? time : pass->first_time;
    *time_s = (time - pass->first_time) * csv->time_unit_s;
    return true;
}

static bool add_fraction(struct trace_csv *csv, long double *time_s, struct problem *problem)
{
    const struct row_format *format = &csv->format;
    long double fraction = 0;

    if (format->fraction_unit_s == 0) {
        return true;
    }

    const struct cell cell = cell_at(csv->text.line, format->delimiter, format->time_cell + 1);

    if (!read_number(csv, cell.text, &(struct trace_unit){0}, &fraction, problem)) {
        return false;
    }
    csv->pass.first_fraction = csv->rows == 0 ? fraction : csv->pass.first_fraction;
    *time_s += (fraction - csv->pass.first_fraction) * format->fraction_unit_s;
    return true;
}

static bool fail_channels(const struct trace_csv *csv, const struct cell *channel,
                          struct problem *problem)
{
    return fail_usage(problem,
                      "the rows belong to several channels, such as '%s' and '%s'; give one as "
                      "'channel'",
                      csv->pass.channel.text, channel->text);
}

static bool check_step(const struct trace_csv *csv, const struct trace_row *row,
                       const struct cell *channel, struct problem *problem)
{
    const long double step_s = row->time_s - csv->last.time_s;

    if (strcmp(channel->text, csv->pass.channel.text) != 0 &&
        (csv->names_channels || step_s <= 0)) {
        return fail_channels(csv, channel, problem);
    }
    if (step_s == 0) {
        return fail_usage(problem,
                          "the time stands still, %.9Lg s after the first row, and the value "
                          "changes; if the rows are evenly spaced, give 'period'",
                          row->time_s);
    }
    return step_s > 0 ||
           fail_usage(
               problem,
               "the time runs backwards: %.9Lg s follows %.9Lg s, counted from the first row",
               row->time_s, csv->last.time_s);
}

static bool check_range(const struct trace_csv *csv, const struct trace_row *row,
                        struct problem *problem)
{
    long double speed = csv->is_speed ? row->value : 0;

    if (csv->rows > 0 && !csv->is_speed) {
        speed = (row->value - csv->last.value) / (row->time_s - csv->last.time_s);
    }
    if (fabsl(speed) * 60 > SHAFT_MAX_RPM) {
        return fail_usage(problem, "the shaft would pass %d rpm%s", SHAFT_MAX_RPM,
                          csv->is_speed || csv->modulo_rev != 0
                              ? ""
                              : "; if the position wraps here, give 'modulo'");
    }
    return (row->time_s <= 3e9L && fabsl(row->value) <= 0x1p36L) ||
           fail_usage(problem, "a trace lasts at most 3e9 s, and a position is at most 2^36 rev");
}

static bool take_sample(struct trace_csv *csv, const struct row_cells *cells,
                        struct problem *problem)
{
    struct trace_pass *pass = &csv->pass;
    struct trace_row row = {0};

    if (!read_time(csv, cells->time.text, &row.time_s, problem) ||
        !add_fraction(csv, &row.time_s, problem) ||
        !read_number(csv, cells->value.text, &csv->written_value_unit, &row.value, problem)) {
        return false;
    }
    row.value *= csv->value_unit;
    if (csv->rows > 0 && row.time_s == csv->last.time_s &&
        row.value == (csv->is_speed ? csv->last.value : pass->wrap.written)) {
        return true;
    }
    if (csv->rows > 0 && !check_step(csv, &row, &cells->channel, problem)) {
        return false;
    }
    if (csv->rows > 0 && row.time_s - csv->last.time_s < SHORTEST_STEP_S) {
        return true;
    }
    if ((!csv->is_speed &&
         !trace_wrap_add(&pass->wrap, &row.value, csv->text.line_number, problem)) ||
        !check_range(csv, &row, problem)) {
        return false;
    }
    pass->channel = cells->channel;
    csv->last = row;
    csv->rows++;
    return true;
}

/* Notes whether the file seems to end within the row's time or value. */
static void note_row_end(struct trace_csv *csv, const struct row_cells *cells)
{
    const struct row_format *format = &csv->format;
    const bool ends_with_time =
        format->time_cell != NO_COLUMN && format->time_cell > format->value_cell;
    const struct cell *cell = ends_with_time ? &cells->time : &cells->value;
    const char *line = csv->text.line;

    if (!csv->text.has_line_end &&
        cells->count == (ends_with_time ? format->time_cell : format->value_cell) + 1 &&
        !strchr(" \t\"", line[strlen(line) - 1]) && cell_seems_cut_off(cell, &csv->pass.row_ends)) {
        csv->pass.cut_off =
            (struct doubtful_cell){csv->text.line_number, phrase_of("%s", cell->text)};
    }
    recent_cells_add(&csv->pass.row_ends, cell);
}

static void tally_line(struct line_tally *tally, long line)
{
    if (tally->count++ == 0) {
        tally->first_line = line;
    }
}

/* Without times, an empty line between two rows may be a sample that has lost its value. */
static void note_gap(struct trace_csv *csv, enum row_kind kind)
{
    struct trace_pass *pass = &csv->pass;

    if (kind == ROW_SAMPLE && pass->empty_line) {
        tally_line(&pass->skipped, pass->empty_line);
        pass->empty_line = 0;
    } else if (kind == ROW_NONE && !pass->empty_line && csv->format.time_cell == NO_COLUMN &&
               csv->rows > 0 && line_is_empty(csv->text.line)) {
        pass->empty_line = csv->text.line_number;
    }
}

/* As "Average;12.5" below the rows. */
static bool may_be_footer(const struct trace_csv *csv, const struct row_cells *cells)
{
    return csv->rows >= 2 && isalpha((unsigned char)*cells->time.text) &&
           !strpbrk(cells->time.text, "0123456789");
}

/* A damaged row's own error, such as a jump, would point away from its cause. */
static bool take_row(struct trace_csv *csv, const struct row_cells *cells, bool is_short,
                     struct problem *problem)
{
    note_row_end(csv, cells);
    if (take_sample(csv, cells, problem)) {
        return true;
    }
    if (csv->pass.cut_off.line > 0) {
        return fail_usage(problem, "the file seems to be cut off within '%s'; remove the row",
                          csv->pass.cut_off.text.text);
    }
    return is_short &&
           fail_within(problem, "the row has fewer cells than the header or the other rows");
}

static enum text_result take_line(struct trace_csv *csv, struct problem *problem)
{
    struct trace_pass *pass = &csv->pass;
    struct row_cells cells;
    const enum row_kind kind = trace_row_cut(&csv->format, csv->text.line, &cells, problem);
    const bool is_short = cells.count > 0 && row_is_short(&csv->width, csv->text.line,
                                                          csv->format.delimiter, cells.count);
    bool ok = kind != ROW_REFUSED;

    note_gap(csv, kind);
    if (kind == ROW_MESSAGE || kind == ROW_WITHOUT_VALUE) {
        tally_line(&pass->skipped, csv->text.line_number);
    } else if (kind == ROW_SAMPLE && may_be_footer(csv, &cells)) {
        pass->footer_line = pass->footer_line ? pass->footer_line : csv->text.line_number;
        tally_line(&pass->skipped, csv->text.line_number);
    } else if (kind == ROW_SAMPLE && pass->footer_line) {
        fail_usage(problem, "the time is not a number, and more rows follow");
        fail_at_line(problem, csv->text.path, pass->footer_line);
        return TEXT_FAILED;
    } else if (kind == ROW_SAMPLE) {
        ok = take_row(csv, &cells, is_short, problem);
    }
    if (is_short && !pass->footer_line) {
        tally_line(&pass->short_rows, csv->text.line_number);
    }
    pass->periods += kind == ROW_SAMPLE || kind == ROW_WITHOUT_VALUE;
    if (!ok) {
        fail_at_line(problem, csv->text.path, csv->text.line_number);
        return TEXT_FAILED;
    }
    return kind == ROW_AFTER_END ? TEXT_END : TEXT_LINE;
}

enum text_result trace_csv_next(struct trace_csv *csv, struct problem *problem)
{
    enum text_result result = TEXT_LINE;

    for (const long rows = csv->rows; csv->rows == rows && result == TEXT_LINE; csv->lines_read++) {
        result = trace_line_next(&csv->text, problem);
        result = result == TEXT_LINE ? take_line(csv, problem) : result;
    }
    return result;
}
