#include "sim/formats/trace_row_width.h"

#include "sim/formats/trace_columns.h"
#include "sim/formats/trace_number.h"

static size_t count_written(const char *line, char delimiter)
{
    struct cell_cursor cursor = cells_of(line, delimiter);
    struct cell cell;
    size_t count = 0;

    while (cell_next(&cursor, &cell)) {
        count++;
    }
    return count;
}

static void learn_columns(struct row_width *width, const struct trace_table *table)
{
    size_t last_time = NO_COLUMN;

    for (size_t i = 0; i < table->column_count; i++) {
        const struct trace_column *column = &table->columns[i];
        const bool has_values = column->sample.numbers + column->sample.stamps > 0;

        if (has_values || *column->heading.whole.text) {
            width->filled = i + 1;
            width->numbers = has_values || column->sample.texts == 0 ? i + 1 : width->numbers;
        }

        /* A group has two cells or more, so the lack of one cell cannot look like its end. */
        if (trace_column_may_be_time(column)) {
            width->starts_group[i] = last_time != NO_COLUMN && last_time + 1 < i;
            last_time = i;
        }
    }
    if (width->filled > 0) {
        width->starts_group[width->filled - 1] = false;
    }
}

void row_width_learn(struct row_width *width, const struct trace_table *table)
{
    const size_t end = min_size(table->line_count, table->first_row + SAMPLED_ROWS);
    size_t fewest = SIZE_MAX;

    learn_columns(width, table);
    for (size_t row = table->first_row; row < end; row++) {
        const char *line = table->lines[row].text;

        if (!line_is_comment(line, table->delimiter) &&
            cell_count(line, table->delimiter) >= width->filled) {
            fewest = min_size(fewest, count_written(line, table->delimiter));
        }
    }
    width->written = fewest == SIZE_MAX ? width->filled : fewest;
}

/* A remark would stand in the last column of numbers if a number were missing. */
static bool lacks_only_remarks(const struct row_width *width, const char *line, char delimiter)
{
    const struct cell last = cell_at(line, delimiter, width->numbers - 1);

    return trace_cell_is_number(last.text) || trace_cell_is_stamp(last.text);
}

bool row_is_short(const struct row_width *width, const char *line, char delimiter, size_t written)
{
    return written < width->written && !(written < width->filled && width->starts_group[written]) &&
           !lacks_only_remarks(width, line, delimiter);
}
