/* A CODESYS trace that was saved as CSV. Its variables stand one below the other: "N.Variable;
 * NAME", more properties, "N.Data;", and a line "; STAMP; VALUE" for each sample. */
#include <stdlib.h>
#include <string.h>

#include "sim/formats/trace_layouts.h"

enum {
    STAMP_CELL = 1,
    VALUE_CELL = 2,
    FLAG_MICROSECONDS = 0x20
};

bool trace_is_codesys(const struct trace_table *table)
{
    return trace_layout_find_line(table, "0.Variable") < table->line_count;
}

static bool is_property(const struct cell *key, const char *name)
{
    const size_t digits = strspn(key->text, "0123456789");

    return digits > 0 && strcmp(key->text + digits, name) == 0;
}

static bool add_variables(struct trace_table *table, struct text_file *text,
                          struct problem *problem)
{
    enum text_result result = TEXT_LINE;

    text_file_rewind(text);
    while ((result = trace_line_next(text, problem)) == TEXT_LINE) {
        const struct cell key = cell_at(text->line, table->delimiter, 0);

        if (is_property(&key, ".Variable") &&
            !trace_table_add_column(table, cell_at(text->line, table->delimiter, 1).text,
                                    problem)) {
            return false;
        }
        if (is_property(&key, ".Data") && table->column_count > 0) {
            table->columns[table->column_count - 1].first_line = text->line_number + 1;
        }
    }
    return result == TEXT_END;
}

bool trace_read_codesys(struct trace_table *table, struct text_file *text, struct problem *problem)
{
    const char *flags = trace_table_line(table, trace_layout_find_line(table, "Flags"));
    const char *variable = trace_table_line(table, trace_layout_find_line(table, "0.Variable"));
    const char *delimiter = strpbrk(variable, ";,\t"); /* a spreadsheet may have changed it */

    table->delimiter = (char)(delimiter ? *delimiter : ';');
    table->header = 0;
    table->is_exported = true;

    const bool counts_us =
        strtoul(cell_at(flags, table->delimiter, 1).text, NULL, 0) & FLAG_MICROSECONDS;

    if (!add_variables(table, text, problem) ||
        !trace_table_add_column(table, counts_us ? "time [us]" : "time [ms]", problem)) {
        return false;
    }

    const size_t time_column = table->column_count - 1;

    for (size_t i = 0; i < table->column_count; i++) {
        struct trace_column *column = &table->columns[i];

        column->cell = i == time_column ? STAMP_CELL : VALUE_CELL;
        column->time_column = time_column;
        column->sample.numbers = 1;
        if (column->first_line == 0) {
            column->first_line = text->line_number + 1;
        }
    }
    return true;
}
