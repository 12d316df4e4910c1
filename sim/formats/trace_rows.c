#include "sim/formats/trace_rows.h"

#include <string.h>

#include "sim/formats/trace_number.h"
#include "sim/formats/trace_table.h"

static bool is_end_mark(const char *line, char delimiter)
{
    static const char *const marks[] = {"EOF", "END", "END OF FILE", "END OF DATA"};
    const struct cell first = cell_at(line, (char)(delimiter == ' ' ? ';' : delimiter), 0);

    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (strcasecmp(first.text, marks[i]) == 0) {
            return true;
        }
    }
    return false;
}

static enum row_kind refuse(struct problem *problem, const char *text)
{
    fail_usage(problem, "%s", text);
    return ROW_REFUSED;
}

/* Without a time, a line that is passed over could stand for any number of rows. */
static enum row_kind classify_message(const struct row_format *format, const char *line,
                                      struct problem *problem)
{
    if (is_end_mark(line, format->delimiter)) {
        return ROW_NONE;
    }
    if (format->time_cell != NO_COLUMN) {
        return ROW_MESSAGE;
    }
    if (trace_line_is_overrun(line)) {
        return refuse(problem, "samples were lost here, and the rows do not say how many; record "
                               "with 'halsampler -t'");
    }
    fail_usage(problem, "'%.100s' is not a row", line);
    return ROW_REFUSED;
}

static bool has_other_number(const struct row_format *format, const char *line)
{
    struct cell_cursor cursor = cells_of(line, format->delimiter);
    struct cell cell;

    for (size_t i = 0; cell_next(&cursor, &cell); i++) {
        if (i != format->time_cell && trace_cell_is_number(cell.text)) {
            return true;
        }
    }
    return false;
}

/* A channel with a time of its own may end before the others. */
static enum row_kind classify_empty(const struct row_format *format, const char *line,
                                    const struct row_cells *cells, bool is_short,
                                    struct problem *problem)
{
    const bool is_of_others = has_other_number(format, line);

    if (is_of_others && format->time_cell != NO_COLUMN && !*cells->time.text) {
        return ROW_NONE;
    }
    if (is_short) {
        return refuse(problem, "the row has fewer cells than the header");
    }
    return is_of_others ? ROW_WITHOUT_VALUE : ROW_SAMPLE;
}

static enum row_kind cut_cells(const struct row_format *format, const char *line,
                               struct row_cells *cells, struct problem *problem)
{
    struct cell_cursor cursor = cells_of(line, format->delimiter);
    struct cell other;
    size_t count = 0;

    *cells->time.text = *cells->value.text = *cells->channel.text = '\0';
    for (; cursor.rest; count++) {
        struct cell *cell = count == format->value_cell     ? &cells->value
                            : count == format->time_cell    ? &cells->time
                            : count == format->channel_cell ? &cells->channel
                                                            : &other;

        cell_next(&cursor, cell);
        if (cursor.has_open_quote) {
            return refuse(problem, "a cell in quotes goes on past the line's end; remove the line "
                                   "break from it");
        }
        if (count >= format->cell_count && *cell->text) {
            return refuse(problem, "the row has more cells than the header; with decimal commas, "
                                   "separate the cells with semicolons");
        }
    }
    cells->count = count;
    if (*format->channel.text && strcmp(cells->channel.text, format->channel.text) != 0) {
        return ROW_NONE;
    }

    /* Among blanks, a missing cell moves the later ones. */
    const bool is_short = count <= format->value_cell ||
                          (format->time_cell != NO_COLUMN && count <= format->time_cell) ||
                          (format->delimiter == ' ' && count < format->cell_count);

    if (is_short || !*cells->value.text || strcasecmp(cells->value.text, "NaN") == 0) {
        return classify_empty(format, line, cells, is_short, problem);
    }
    return ROW_SAMPLE;
}

enum row_kind trace_row_cut(const struct row_format *format, const char *line,
                            struct row_cells *cells, struct problem *problem)
{
    cells->count = 0;
    if (line_is_empty(line) || line_is_comment(line, format->delimiter) ||
        strncmp(line, format->header.text, sizeof format->header.text - 1) == 0) {
        return ROW_NONE;
    }
    if (format->has_own_rows && *cell_at(line, format->delimiter, 0).text) {
        return ROW_AFTER_END;
    }
    if (line_is_message(line, format->delimiter)) {
        return classify_message(format, line, problem);
    }
    return cut_cells(format, line, cells, problem);
}
