/* The CSV files of oscilloscopes. Their times are in seconds, which few of them say. */
#include <string.h>

#include "sim/formats/trace_layouts.h"
#include "sim/formats/trace_number.h"

#define DELIMITERS ",;\t"

enum {
    TEKTRONIX_TIME = 3,
    TEKTRONIX_VALUE = 4,
    TEKTRONIX_WIDTH = 6
};

static char delimiter_of(const char *line)
{
    const char *delimiter = strpbrk(line, DELIMITERS);

    return (char)(delimiter ? *delimiter : ',');
}

/* Rigol's "X,CH1,Start,Increment" is above "Sequence,Volt,START,STEP". Returns its index. */
static size_t find_rigol_header(const struct trace_table *table)
{
    const size_t units = trace_layout_find_line(table, "Sequence");

    return units > 0 && units < table->line_count &&
                   strcasestr(table->lines[units - 1].text, "Increment")
               ? units - 1
               : table->line_count;
}

/* Tektronix has settings beside the first rows, and no header. Returns the first row's index. */
static size_t find_tektronix_row(const struct trace_table *table)
{
    const size_t index = trace_layout_find_line(table, "Record Length");
    const char *line = trace_table_line(table, index);

    return trace_cell_is_number(cell_at(line, delimiter_of(line), TEKTRONIX_TIME).text) &&
                   trace_cell_is_number(cell_at(line, delimiter_of(line), TEKTRONIX_VALUE).text)
               ? index
               : table->line_count;
}

bool trace_is_oscilloscope(const struct trace_table *table)
{
    return find_rigol_header(table) < table->line_count ||
           find_tektronix_row(table) < table->line_count;
}

/* The first column numbers the samples. */
static bool read_rigol(struct trace_table *table, struct problem *problem)
{
    struct cell_cursor names = cells_of(table->lines[table->header].text, table->delimiter);
    struct cell_cursor units = cells_of(table->lines[table->header + 1].text, table->delimiter);
    struct trace_number step = {0};
    struct cell name;
    struct cell unit;
    bool in_channels = true;

    table->has_header = true;
    table->first_row = table->header + 2;
    while (cell_next(&names, &name) && cell_next(&units, &unit)) {
        in_channels &= strcasecmp(name.text, "Start") != 0;
        if (strcasecmp(name.text, "Increment") == 0) {
            trace_number_scan(unit.text, &step);
        } else if (in_channels && !trace_table_add_column(table, name.text, problem)) {
            return false;
        }
    }
    if (table->column_count == 0 || !(step.value > 0)) {
        return fail_usage(problem, "no step of time stands below 'Increment'");
    }
    table->columns[0].heading.unit =
        (struct trace_unit){.dimension = DIMENSION_TIME, .size = step.value};
    for (size_t i = 0; i < table->column_count; i++) {
        table->columns[i].time_column = 0;
    }
    return true;
}

/* Each channel has a setting's name, value and unit, the time, the volts and an empty column. */
static bool read_tektronix(struct trace_table *table, struct problem *problem)
{
    const size_t count = cell_count(table->lines[table->header].text, table->delimiter);
    const char *sources = trace_table_line(table, trace_layout_find_line(table, "Source"));

    table->first_row = table->header;
    for (size_t i = 0; i < count; i++) {
        const size_t group = i - i % TEKTRONIX_WIDTH;
        const bool is_value = i - group == TEKTRONIX_VALUE;
        const struct cell source = cell_at(is_value ? sources : "", table->delimiter, group + 1);
        struct trace_column *column = trace_table_add_column(
            table, i - group == TEKTRONIX_TIME ? "time [s]" : source.text, problem);

        if (!column) {
            return false;
        }
        column->time_column = is_value ? group + TEKTRONIX_TIME : i;
    }
    return true;
}

bool trace_read_oscilloscope(struct trace_table *table, struct problem *problem)
{
    const bool is_rigol = find_rigol_header(table) < table->line_count;

    table->header = is_rigol ? find_rigol_header(table) : find_tektronix_row(table);
    table->delimiter = delimiter_of(table->lines[table->header].text);
    table->is_exported = true;
    return is_rigol ? read_rigol(table, problem) : read_tektronix(table, problem);
}

/* Rigol's PC software heads each channel "Voltage (V)", and names them in a line above. */
static void take_channel_names(struct trace_table *table)
{
    const size_t index = trace_layout_find_line(table, "Channel Data");
    struct cell_cursor cursor = cells_of(trace_table_line(table, index), table->delimiter);

    for (size_t i = 0; index < table->header && i < table->column_count; i++) {
        cell_next(&cursor, &table->columns[i].heading.alias);
    }
}

static bool has_seconds(const struct trace_table *table)
{
    static const char *const axes[] = {"X", NULL};
    static const char *const channels[] = {"CH", "CHV", NULL};
    const struct trace_column *first = &table->columns[0];
    const size_t units = trace_layout_find_line(table, "Horizontal Units");

    if (trace_heading_is_time(&first->heading) && units < table->header) {
        return strcasecmp(cell_at(table->lines[units].text, table->delimiter, 1).text, "s") == 0;
    }
    if (trace_heading_is_time(&first->heading)) {
        return trace_layout_find_line(table, "LECROY") < table->header;
    }
    return trace_heading_is(&first->heading, axes) && first->sample.has_fraction &&
           trace_heading_is(&table->columns[1].heading, channels);
}

void trace_complete_oscilloscope(struct trace_table *table)
{
    take_channel_names(table);
    if (table->column_count > 1 && !*table->columns[0].heading.unit.name && has_seconds(table)) {
        table->columns[0].heading.unit = trace_unit_of("s");
    }
}
