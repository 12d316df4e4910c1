#include "sim/formats/trace_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/base/crc.h"
#include "sim/formats/trace_number.h"
#include "sim/util/text/unicode.h"

enum text_result trace_line_next(struct text_file *text, struct problem *problem)
{
    const enum text_result result = text_file_next(text, problem);

    if (result == TEXT_LINE) {
        text_make_plain(text->line);
    }
    return result;
}

bool trace_line_is_overrun(const char *line)
{
    return strcmp(line, "overrun") == 0;
}

bool trace_table_read_lines(struct trace_table *table, struct text_file *text,
                            struct problem *problem)
{
    size_t late_rows = 0;

    while (late_rows < SAMPLED_ROWS) {
        const enum text_result result = trace_line_next(text, problem);
        const bool is_late = text->line_number > MAX_HEADER_LINE;

        if (result != TEXT_LINE) {
            return result == TEXT_END;
        }
        if (line_is_empty(text->line) || (is_late && line_is_comment(text->line, ','))) {
            continue;
        }
        table->lines[table->line_count].number = text->line_number;
        table->lines[table->line_count].text = strdup(text->line);
        if (!table->lines[table->line_count++].text) {
            return fail_bench(problem, "out of memory");
        }
        late_rows += is_late;
    }
    return true;
}

void trace_table_release(struct trace_table *table)
{
    for (size_t i = 0; i < table->line_count; i++) {
        free(table->lines[i].text);
    }
    free(table->columns);
}

const char *trace_table_line(const struct trace_table *table, size_t index)
{
    return index < table->line_count ? table->lines[index].text : "";
}

size_t trace_table_skip_comments(const struct trace_table *table, size_t index, char delimiter)
{
    while (index < table->line_count && line_is_comment(table->lines[index].text, delimiter)) {
        index++;
    }
    return min_size(index, table->line_count);
}

struct trace_column *trace_table_add_column(struct trace_table *table, const char *heading,
                                            struct problem *problem)
{
    const size_t count = table->column_count;

    if (count == MAX_TRACE_COLUMNS) {
        fail_usage(problem, "a trace has at most %d columns", MAX_TRACE_COLUMNS);
        return NULL;
    }
    if ((count & (count - 1)) == 0) {
        struct trace_column *grown = realloc(table->columns, (2 * count + 1) * sizeof *grown);

        if (!grown) {
            fail_bench(problem, "out of memory");
            return NULL;
        }
        table->columns = grown;
    }

    struct trace_column *column = &table->columns[table->column_count++];

    *column =
        (struct trace_column){.cell = count, .time_column = NO_COLUMN, .channel_column = NO_COLUMN};
    trace_heading_read(&column->heading, heading);
    return column;
}

static void sample_value(struct column_sample *sample, long double value, bool after_overrun)
{
    if (sample->numbers + sample->stamps == 0) {
        sample->first = sample->lowest = value;
    } else {
        sample->rises += value > sample->last;
        sample->falls += value < sample->last;
        sample->restarts += value < sample->last && value <= sample->lowest;
        sample->lowest = fminl(sample->lowest, value);
        sample->skips += value != sample->last + 1 && !after_overrun;
    }
    sample->has_fraction |= value != floorl(value);
    sample->last = value;
}

static void sample_text(struct column_sample *sample, const char *cell)
{
    const uint32_t text = crc32_ieee(0, (const uint8_t *)cell, strlen(cell));

    if (sample->texts++ == 0) {
        sample->first_text = text;
    } else if (text != sample->last_text) {
        sample->changes++;
        sample->returns += text == sample->first_text;
    }
    sample->last_text = text;
}

static void sample_cell(struct trace_column *column, const char *cell, bool after_overrun)
{
    struct column_sample *sample = &column->sample;
    struct trace_number number;
    struct problem ignored;
    long double elapsed_s = 0;

    if (trace_cell_is_stamp(cell)) {
        stamp_clock_read(&sample->clock, cell, &elapsed_s, &ignored);
        sample_value(sample, elapsed_s, after_overrun);
        sample->stamps++;
    } else if (trace_cell_is_number(cell) && trace_number_scan(cell, &number)) {
        if (sample->numbers == 0 && *number.unit && !*column->heading.unit.name) {
            column->heading.unit = trace_unit_of(number.unit);
        }
        sample_value(sample, number.value, after_overrun);
        sample->numbers++;
    } else if (*cell) {
        sample_text(sample, cell);
    }
}

void trace_table_sample(struct trace_table *table, const struct trace_options *options)
{
    const char *channel = options->channel ? options->channel : options->column;
    const size_t end = min_size(table->line_count, table->first_row + SAMPLED_ROWS);

    for (size_t row = table->first_row; row < end; row++) {
        const char *line = table->lines[row].text;
        const bool after_overrun = row > 0 && trace_line_is_overrun(table->lines[row - 1].text);
        struct cell_cursor cursor = cells_of(line, table->delimiter);
        struct cell cell;

        if (line_is_comment(line, table->delimiter) || line_is_message(line, table->delimiter)) {
            continue;
        }
        for (size_t i = 0; i < table->column_count && cell_next(&cursor, &cell); i++) {
            sample_cell(&table->columns[i], cell.text, after_overrun);
            table->columns[i].sample.holds_channel |= channel && strcmp(cell.text, channel) == 0;
        }
    }
}
