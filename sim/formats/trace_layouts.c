#include "sim/formats/trace_layouts.h"

#include <string.h>

#include "sim/formats/trace_header.h"

size_t trace_layout_find_line(const struct trace_table *table, const char *start)
{
    size_t index = 0;

    for (; index < table->line_count; index++) {
        const char *line = table->lines[index].text;

        if (strncasecmp(line + (*line == '"'), start, strlen(start)) == 0) {
            break;
        }
    }
    return index;
}

static size_t find_column(const struct trace_table *table, const char *heading)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (strcmp(table->columns[i].heading.whole.text, heading) == 0) {
            return i;
        }
    }
    return NO_COLUMN;
}

/* Of `rostopic echo -p`. A header's stamp is nearer to the measurement than the time of reception,
 * but some nodes leave it at 0. Several nodes may publish joints, each under its own names. */
static void complete_ros(struct trace_table *table)
{
    const size_t received = find_column(table, "%time");
    const size_t stamp = find_column(table, "field.header.stamp");

    if (received == NO_COLUMN || table->columns[received].heading.unit.size != 0) {
        return;
    }

    const struct column_sample *stamps = &table->columns[stamp == NO_COLUMN ? 0 : stamp].sample;
    const bool has_stamps = stamp != NO_COLUMN && 2 * stamps->rises >= stamps->numbers;

    table->is_exported = true;
    table->columns[received].heading.unit = trace_unit_of("ns");
    if (stamp != NO_COLUMN) {
        table->columns[stamp].heading.unit = trace_unit_of("ns");
    }
    for (size_t i = 0; i < table->column_count; i++) {
        struct trace_column *column = &table->columns[i];
        const char *heading = column->heading.whole.text;
        const char *number = heading + strcspn(heading, "0123456789");

        column->time_column = has_stamps ? stamp : received;
        if (*number) {
            column->channel_column = find_column(table, phrase_of("field.name%s", number).text);
        }
    }
}

/* Whether the headings are alike but for these ends, as stamp.sec and stamp.nanosec are. */
static bool differ_in_ends(const char *one, const char *end, const char *other,
                           const char *other_end)
{
    const size_t length = strlen(one) - min_size(strlen(one), strlen(end));

    return strcasecmp(one + length, end) == 0 && strncasecmp(one, other, length) == 0 &&
           strcasecmp(other + length, other_end) == 0;
}

/* What 1 means in the second column, if it has the fraction of the first one's second; or 0. */
static double fraction_unit_s(const struct trace_column *pair)
{
    const char *whole = pair[0].heading.whole.text;
    const char *fraction = pair[1].heading.whole.text;

    if (pair[0].sample.has_fraction || pair[1].sample.last >= NS_PER_S) {
        return 0;
    }
    if (pair[0].sample.stamps > 0) {
        return strcasecmp(fraction, "Millitm") == 0 ? 1e-3 : 0;
    }
    return differ_in_ends(whole, "sec", fraction, "nanosec") ||
                   differ_in_ends(whole, "sec", fraction, "nsec") ||
                   differ_in_ends(whole, "secs", fraction, "nsecs")
               ? 1e-9
               : 0;
}

/* ROS messages, and the logs of some operator panels, have a time in two columns. */
static void complete_split_times(struct trace_table *table)
{
    for (size_t i = 0; i + 1 < table->column_count; i++) {
        struct trace_column *column = &table->columns[i];

        column->fraction_unit_s = fraction_unit_s(column);
        if (column->fraction_unit_s != 0) {
            column[0].heading.unit = trace_unit_of("s");
            column[1].is_fraction = true;
        }
    }
}

/* Only these two ranges, the years 2001 to 2096, cannot be a counter since power-on. */
static void complete_unix_times(struct trace_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        struct trace_column *column = &table->columns[i];
        const long double first = column->sample.first;

        if (*column->heading.unit.name || !trace_heading_mentions_time(&column->heading)) {
            continue;
        }
        if (first >= 1e18L && first < 4e18L) {
            column->heading.unit = trace_unit_of("ns");
        } else if (first >= 1e9L && first < 4e9L && column->sample.has_fraction) {
            column->heading.unit = trace_unit_of("s");
        }
    }
}

/* Of encsim's own --record. */
static void complete_record(struct trace_table *table)
{
    const size_t position = find_column(table, "true_rev");

    if (position != NO_COLUMN && find_column(table, "sensed_rev") != NO_COLUMN) {
        table->columns[position].is_preferred = true;
    }
}

static bool read_layout(struct trace_table *table, struct text_file *text,
                        const struct trace_options *options, struct problem *problem)
{
    if (trace_layout_find_line(table, "<?xml") == 0 && table->line_count > 0) {
        return fail_usage(problem, "this is XML; save or export the trace as CSV");
    }
    if (trace_is_codesys(table)) {
        return trace_read_codesys(table, text, problem);
    }

    const bool ok = trace_is_twincat(table)        ? trace_read_twincat(table, problem)
                    : trace_is_oscilloscope(table) ? trace_read_oscilloscope(table, problem)
                                                   : trace_header_find(table, options, problem);

    if (ok) {
        trace_table_sample(table, options);
    }
    if (ok && !table->is_exported) {
        trace_complete_oscilloscope(table);
        complete_ros(table);
        complete_split_times(table);
        complete_unix_times(table);
        complete_record(table);
    }
    return ok;
}

bool trace_layout_read(struct trace_table *table, struct text_file *text,
                       const struct trace_options *options, struct problem *problem)
{
    return read_layout(table, text, options, problem) ||
           fail_at_line(problem, text->path,
                        table->delimiter ? table->lines[table->header].number : 1);
}
