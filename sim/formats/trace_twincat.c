/* The CSV export of TwinCAT Scope. Below some lines about the file, each line gives one property of
 * the channels. The property's word stands in each time column, and starts a group of channels. */
#include <string.h>

#include "sim/formats/trace_layouts.h"
#include "sim/formats/trace_number.h"

static bool starts_with_cell(const struct trace_table *table, size_t index, const char *word)
{
    return strcmp(cell_at(trace_table_line(table, index), table->delimiter, 0).text, word) == 0;
}

/* The index of the property's line, or first_row. */
static size_t find_property(const struct trace_table *table, const char *word)
{
    size_t index = table->header;

    while (index < table->first_row && !starts_with_cell(table, index, word)) {
        index++;
    }
    return index;
}

static size_t count_cells_of(const char *line, char delimiter, const char *word)
{
    struct cell_cursor cursor = cells_of(line, delimiter);
    struct cell cell;
    size_t count = 0;

    while (cell_next(&cursor, &cell)) {
        count += strcmp(cell.text, word) == 0;
    }
    return count;
}

/* The line of the channels' names is the last that starts with "Name" above the rows. */
static bool find_names(struct trace_table *table)
{
    const size_t first = trace_layout_find_line(table, "Name");
    const char *line = trace_table_line(table, first);
    const char *after = line + (*line == '"' ? strlen("\"Name\"") : strlen("Name"));

    if (strlen(line) <= (size_t)(after - line) || !strchr("\t;,: ", *after)) {
        return false;
    }
    table->delimiter = (char)(*after == ' ' ? EACH_BLANK : *after);
    table->header = first;
    for (table->first_row = first; table->first_row < table->line_count; table->first_row++) {
        const char *row = table->lines[table->first_row].text;

        if (trace_cell_is_number(cell_at(row, table->delimiter, 0).text)) {
            break;
        }
        if (starts_with_cell(table, table->first_row, "Name")) {
            table->header = table->first_row;
        }
    }
    return starts_with_cell(table, table->header, "Name");
}

/* Such as "time [s];position [deg]", which a user has put above the rows. */
static bool has_added_header(const struct trace_table *table)
{
    const char *line = table->lines[table->first_row - 1].text;
    struct trace_heading heading;

    trace_heading_read(&heading, cell_at(line, table->delimiter, 0).text);
    return trace_unit_is_time(&heading.unit) && strcmp(heading.name.text, "SampleTime") != 0;
}

bool trace_is_twincat(struct trace_table *table)
{
    if (find_names(table) && !has_added_header(table) &&
        (trace_layout_find_line(table, "Starttime of export") < table->header ||
         find_property(table, "SampleTime[ms]") < table->first_row ||
         find_property(table, "Data-Type") < table->first_row ||
         (table->header + 1 == table->first_row &&
          count_cells_of(table->lines[table->header].text, table->delimiter, "Name") > 1))) {
        return true;
    }
    table->delimiter = '\0';
    return false;
}

static bool add_groups(struct trace_table *table, const char *line, struct problem *problem)
{
    const struct cell word = cell_at(line, table->delimiter, 0);
    const size_t count = cell_count(line, table->delimiter);
    struct cell_cursor cursor = cells_of(line, table->delimiter);
    struct cell cell;
    size_t time_column = 0;

    for (size_t i = 0; i < count && cell_next(&cursor, &cell); i++) {
        const bool is_time = strcmp(cell.text, word.text) == 0;
        struct trace_column *column =
            trace_table_add_column(table, is_time ? "time [ms]" : "", problem);

        if (!column) {
            return false;
        }
        time_column = is_time ? i : time_column;
        column->time_column = time_column;
    }
    return true;
}

/* Reads the cells up to the next group's "Name". Returns how many there were, and joins them. */
static size_t join_names(struct cell_cursor *cursor, struct phrase *joined)
{
    const char delimiter[] = {(char)(cursor->delimiter == EACH_BLANK ? ' ' : cursor->delimiter), 0};
    struct cell cell;
    size_t count = 0;

    *joined->text = '\0';
    while (cell_next(cursor, &cell) && strcmp(cell.text, "Name") != 0) {
        if (*cell.text) {
            *joined = phrase_of("%s%s%s", joined->text, count++ > 0 ? delimiter : "", cell.text);
        }
    }
    return count;
}

/* Names are not quoted. If one holds the delimiter, those of its group cannot be told apart. */
static void name_channels(struct trace_table *table)
{
    struct cell_cursor cursor = cells_of(table->lines[table->header].text, table->delimiter);
    struct cell cell;

    cell_next(&cursor, &cell);
    for (size_t time = 0, end = 1; time < table->column_count; time = end++) {
        struct cell_cursor names = cursor;
        struct phrase joined;
        const size_t count = join_names(&cursor, &joined);

        while (end < table->column_count && table->columns[end].time_column == time) {
            end++;
        }
        for (size_t i = time + 1; i < end && count == end - time - 1; i++) {
            cell_next(&names, &cell);
            trace_heading_read(&table->columns[i].heading, cell.text);
        }
        if (end == time + 2 && count > 1) {
            trace_heading_read(&table->columns[time + 1].heading, joined.text);
        }
    }
}

static void take_symbol(struct trace_heading *heading, const struct cell *cell)
{
    heading->alias = *cell;
}

/* As in "° (Angle)", or "(None)". */
static void take_unit(struct trace_heading *heading, const struct cell *cell)
{
    const int length = (int)strcspn(cell->text, "(");

    if (length > 0 && !trace_unit_is_motion(&heading->unit)) {
        heading->unit = trace_unit_of(phrase_of("%.*s", length, cell->text).text);
    }
}

static void take_property(struct trace_table *table, const char *word,
                          void (*take)(struct trace_heading *, const struct cell *))
{
    const size_t index = find_property(table, word);
    const char *line = trace_table_line(table, index);
    struct cell_cursor cursor = cells_of(line, table->delimiter);
    struct cell cell;

    if (index == table->first_row || cell_count(line, table->delimiter) != table->column_count) {
        return;
    }
    for (size_t i = 0; i < table->column_count && cell_next(&cursor, &cell); i++) {
        if (table->columns[i].time_column != i) {
            take(&table->columns[i].heading, &cell);
        }
    }
}

bool trace_read_twincat(struct trace_table *table, struct problem *problem)
{
    /* Unlike a name, a type never holds the delimiter. */
    const size_t types = find_property(table, "Data-Type");
    const bool has_types = types < table->first_row;

    table->has_header = true;
    table->is_exported = true;
    if (!add_groups(table, table->lines[has_types ? types : table->header].text, problem)) {
        return false;
    }
    if (!has_types && table->first_row < table->line_count &&
        cell_count(table->lines[table->first_row].text, table->delimiter) != table->column_count) {
        return fail_usage(problem, "the names do not match the cells of the first row; export the "
                                   "trace with tabs, or with the full header");
    }
    name_channels(table);
    take_property(table, "SymbolName", take_symbol);
    take_property(table, "Unit", take_unit);
    return true;
}
