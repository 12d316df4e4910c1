/* Opens a trace: from its first lines to the format of its rows. */
#include <string.h>
#include <sys/file.h>

#include "sim/formats/trace_columns.h"
#include "sim/formats/trace_csv.h"
#include "sim/formats/trace_layouts.h"

static size_t cell_of(const struct trace_table *table, size_t column)
{
    return column == NO_COLUMN ? NO_COLUMN : table->columns[column].cell;
}

static void take_format(struct row_format *format, const struct trace_table *table,
                        const struct trace_choice *choice)
{
    const struct trace_column *value = &table->columns[choice->value];

    *format = (struct row_format){.delimiter = table->delimiter,
                                  .cell_count =
                                      value->first_line > 0 ? value->cell + 1 : table->column_count,
                                  .time_cell = cell_of(table, choice->time),
                                  .value_cell = value->cell,
                                  .channel_cell = cell_of(table, choice->channel),
                                  .has_own_rows = value->first_line > 0};
    snprintf(format->channel.text, sizeof format->channel.text, "%s",
             choice->channel_name ? choice->channel_name : "");
    snprintf(format->header.text, sizeof format->header.text, "%s",
             table->has_header ? table->lines[table->header].text : "");
}

static void take_choice(struct trace_csv *csv, const struct trace_table *table,
                        const struct trace_choice *choice, const struct trace_options *options)
{
    take_format(&csv->format, table, choice);
    if (!csv->format.has_own_rows) {
        row_width_learn(&csv->width, table);
    }
    csv->marks = (struct trace_marks){options->decimal_mark, options->decimal_mark != '\0'};
    csv->is_exported = table->is_exported;
    csv->names_channels = choice->names_channels;
    csv->is_speed = choice->scale.dimension == DIMENSION_SPEED;
    csv->time_unit_s = choice->time_unit_s;
    csv->value_unit = choice->scale.size;
    csv->modulo_rev = options->modulo_rev;
    csv->written_value_unit = table->columns[choice->value].heading.unit;
    if (choice->time != NO_COLUMN) {
        csv->written_time_unit = table->columns[choice->time].heading.unit;
        csv->format.fraction_unit_s = table->columns[choice->time].fraction_unit_s;
    }
    csv->column_title = trace_column_title(table, choice->value);
    csv->unit_title =
        phrase_of("%s", options->scale_text ? options->scale_text : csv->written_value_unit.name);
    if (choice->passed_over != NO_COLUMN) {
        csv->passed_over_title = trace_column_title(table, choice->passed_over);
    }
}

/* Without a header, 0,5 is two cells or one number. */
static bool may_be_one_column(const struct trace_table *table)
{
    bool may_be = !table->has_header && table->delimiter == ',' && table->column_count == 2;

    for (size_t i = table->first_row; may_be && i < table->line_count; i++) {
        const char *line = table->lines[i].text;

        may_be = !line[strspn(line, "-0123456789,")] && !strstr(line, ",-");
    }
    return may_be;
}

static bool check_commas(const struct trace_table *table, const struct trace_options *options,
                         struct problem *problem)
{
    const bool names_second =
        options->time || (options->column && strcmp(options->column, "2") == 0);

    return options->decimal_mark || !options->scale_text || names_second ||
           !may_be_one_column(table) ||
           fail_usage(problem,
                      "'%.100s' may be one number or two; give 'decimal-mark: comma' for one, "
                      "or 'decimal-mark: point' for two",
                      table->lines[table->first_row].text);
}

static bool check_options(const struct trace_table *table, const struct trace_choice *choice,
                          const struct trace_options *options, struct problem *problem)
{
    if (options->modulo_rev != 0 && choice->scale.dimension == DIMENSION_SPEED) {
        return fail_usage(problem, "%s is a speed, and 'modulo' is for a position",
                          trace_column_title(table, choice->value).text);
    }
    return true;
}

/* Makes that line the one to which a rewind goes back. */
static bool mark_first_line(struct text_file *text, long number, struct problem *problem)
{
    enum text_result result = TEXT_LINE;

    text_file_rewind(text);
    while (result == TEXT_LINE && text->line_number + 1 < number) {
        result = text_file_next(text, problem);
    }
    text_file_mark_start(text);
    return result != TEXT_FAILED;
}

/* A spreadsheet's heading on two lines is cut into pieces, and their list would only confuse. */
static bool fail_at_header(const struct trace_csv *csv, const struct trace_table *table,
                           struct problem *problem)
{
    for (size_t i = table->header - min_size(table->header, 1);
         i <= table->header && !table->is_exported; i++) {
        struct cell_cursor cursor = cells_of(table->lines[i].text, table->delimiter);
        struct cell cell;

        while (cell_next(&cursor, &cell)) {
        }
        if (cursor.has_open_quote) {
            fail_usage(problem, "a heading in quotes goes on past the line's end; remove the line "
                                "break from it");
            return fail_at_line(problem, csv->text.path, table->lines[i].number);
        }
    }
    return fail_at_line(problem, csv->text.path, table->lines[table->header].number);
}

static bool choose_columns(struct trace_csv *csv, const struct trace_table *table,
                           const struct trace_options *options, struct problem *problem)
{
    struct trace_choice choice;

    if (!check_commas(table, options, problem) ||
        !trace_choose_value(table, options, &choice, problem) ||
        !trace_choose_time(table, options, &choice, problem) ||
        !check_options(table, &choice, options, problem)) {
        return fail_at_header(csv, table, problem);
    }
    take_choice(csv, table, &choice, options);
    if (csv->format.has_own_rows) {
        return mark_first_line(&csv->text, table->columns[choice.value].first_line, problem);
    }
    return mark_first_line(&csv->text,
                           table->first_row < table->line_count
                               ? table->lines[table->first_row].number
                               : table->lines[table->line_count - 1].number + 1,
                           problem);
}

bool trace_csv_open(struct trace_csv *csv, const char *path, const struct trace_options *options,
                    struct problem *problem)
{
    static const struct trace_options none;
    struct trace_table table = {0};

    *csv = (struct trace_csv){0};
    options = options ? options : &none;
    if (!text_file_open(&csv->text, path, MAX_TRACE_LINE, problem)) {
        return false;
    }
    flock(fileno(csv->text.file), LOCK_SH | LOCK_NB); /* --record leaves a locked file alone */

    const bool ok = trace_table_read_lines(&table, &csv->text, problem) &&
                    trace_layout_read(&table, &csv->text, options, problem) &&
                    choose_columns(csv, &table, options, problem);

    trace_table_release(&table);
    trace_csv_rewind(csv);
    return ok;
}

void trace_csv_rewind(struct trace_csv *csv)
{
    text_file_rewind(&csv->text);
    csv->pass = (struct trace_pass){.wrap.modulo = csv->modulo_rev};
    csv->rows = 0;
}

void trace_csv_close(struct trace_csv *csv)
{
    text_file_close(&csv->text);
}
