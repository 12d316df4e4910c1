/* Chooses the value's column, and the channel if the rows belong to several. */
#include <string.h>

#include "sim/formats/trace_columns.h"

enum {
    MOST_NUMBERED_CHANNELS = 6
};

static bool has_motion_unit(const struct trace_column *column)
{
    return trace_unit_is_motion(&column->heading.unit);
}

static bool is_preferred(const struct trace_column *column)
{
    return column->is_preferred;
}

static bool holds_text(const struct trace_column *column)
{
    return column->sample.texts > column->sample.numbers + column->sample.stamps;
}

/* As 1, 2, 3, 1, 2, 3. A counter of messages, or a position, has a longer round. */
static bool counts_few_channels(const struct trace_column *column)
{
    static const char *const names[] = {"axis",  "axisno", "axisnr", "axisnumber",
                                        "achse", "id",     NULL};
    const struct column_sample *sample = &column->sample;

    return trace_heading_is(&column->heading, names) &&
           !strpbrk(column->heading.whole.text, "0123456789[(") && !*column->heading.unit.name &&
           !sample->has_fraction && sample->rises + sample->falls == sample->numbers - 1 &&
           sample->falls >= 2 && sample->falls == sample->restarts &&
           MOST_NUMBERED_CHANNELS * (sample->falls + 1) >= sample->numbers;
}

/* A column "axis" may also hold a position, and "motor" a state. So their texts must alternate. */
static bool names_channels(const struct trace_column *column)
{
    static const char *const certain[] = {"joint",       "jointname", "jointid", "channel",
                                          "channelname", "channelid", "kanal",   "device",
                                          "deviceid",    "axisid",    "node",    "nodeid",
                                          "topic",       "variable",  "varname", NULL};
    static const char *const possible[] = {"name", "id",    "axis",    "achse",  "signal",
                                           "tag",  "motor", "encoder", "sensor", NULL};
    const struct trace_heading *heading = &column->heading;
    const struct column_sample *sample = &column->sample;

    if (trace_heading_is(heading, certain)) {
        return holds_text(column) || (!strpbrk(heading->name.text, "0123456789") &&
                                      !*heading->unit.name && !sample->has_fraction);
    }
    return counts_few_channels(column) ||
           (trace_heading_contains(heading, possible) && sample->texts >= 4 &&
            sample->returns > 0 && 2 * sample->changes > sample->texts);
}

static bool holds_channel(const struct trace_column *column)
{
    return column->sample.holds_channel;
}

static size_t find_channel_column(const struct trace_table *table, size_t value)
{
    struct column_set set = {0};

    for (size_t i = 0; i < table->column_count && !table->is_exported; i++) {
        if (i != value && (holds_text(&table->columns[i]) || names_channels(&table->columns[i]))) {
            column_set_add(&set, i);
        }
    }
    column_set_prefer(&set, table, holds_channel);
    column_set_prefer(&set, table, names_channels);
    return column_set_next(&set, 0);
}

enum role {
    ROLE_MEASURED,
    ROLE_SET_POINT,
    ROLE_DEVIATION
};

static enum role role_of(const struct trace_column *column)
{
    static const char *const deviations[] = {"err",    "lag",     "diff",    "deviation", "delta",
                                             "fehler", "schlepp", "abweich", NULL};
    static const char *const set_points[] = {"set",    "target", "command", "cmd",
                                             "demand", "ref",    "soll",    NULL};

    return trace_heading_contains(&column->heading, deviations)   ? ROLE_DEVIATION
           : trace_heading_contains(&column->heading, set_points) ? ROLE_SET_POINT
                                                                  : ROLE_MEASURED;
}

/* Whether the other column is as likely to be the shaft's motion. It is not if it is the same
 * motion as a speed or in another unit, or its set-point or error. */
static bool rivals(const struct trace_column *chosen, const struct trace_column *other)
{
    if (role_of(chosen) == ROLE_DEVIATION) {
        return true;
    }
    return other->heading.unit.dimension == chosen->heading.unit.dimension &&
           role_of(other) <= role_of(chosen) &&
           (other->heading.unit.size == chosen->heading.unit.size ||
            strcasecmp(other->heading.name.text, chosen->heading.name.text) != 0);
}

static bool has_rival(const struct trace_table *table, const struct column_set *set, size_t chosen)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (set->has[i] && i != chosen && rivals(&table->columns[chosen], &table->columns[i])) {
            return true;
        }
    }
    return false;
}

/* The first release knew only these spellings, and played the first column with one of them. */
static bool has_first_release_unit(const struct trace_column *column)
{
    static const char spellings[] =
        "|rev|revs|turn|turns|deg|°|rad|arcmin|arcsec|rpm|1/min|rev/min|r/min|U/min|min-1|min^-1"
        "|min⁻¹|rev/s|rps|deg/s|°/s|rad/s|";
    const struct trace_heading *heading = &column->heading;

    return strcasestr(spellings, phrase_of("|%s|", heading->unit.name).text) &&
           (strstr(heading->whole.text, heading->unit.name) || *heading->alias.text) &&
           !strpbrk(heading->name.text, "[(");
}

static size_t first_value(const struct trace_table *table, const struct column_set *set)
{
    struct column_set usual = *set;

    column_set_prefer(&usual, table, has_first_release_unit);
    return column_set_next(&usual, 0);
}

/* `with_scale`, any column of numbers can be played that has no other task. */
static void find_candidates(struct column_set *set, const struct trace_table *table,
                            const struct trace_options *options, bool with_scale)
{
    struct column_set times = {0};

    if (options->time) {
        column_set_find(&times, table, options->time);
    }
    for (size_t i = 0; i < table->column_count; i++) {
        const struct trace_column *column = &table->columns[i];
        const bool has_task =
            times.has[i] || column->time_column == i || names_channels(column) ||
            (table->column_count > 1 && table->has_header && trace_column_is_index(column)) ||
            (column->time_column == NO_COLUMN && trace_column_may_be_time(column));

        if (has_motion_unit(column) || (with_scale && column->sample.numbers > 0 && !has_task)) {
            column_set_add(set, i);
        }
    }
    column_set_prefer(set, table, is_preferred);
}

static void find_asked(struct column_set *set, const struct trace_table *table,
                       const struct trace_options *options)
{
    struct column_set whole = {0};

    column_set_find(set, table, options->column);
    if (!options->scale_text) {
        column_set_prefer(set, table, has_motion_unit);
    }
    for (size_t i = 0; i < table->column_count; i++) {
        if (set->has[i] &&
            trace_heading_match(&table->columns[i].heading, options->column) == MATCH_WHOLE) {
            column_set_add(&whole, i);
        }
    }
    *set = whole.count > 0 ? whole : *set;
}

static bool fail_without_unit(const struct trace_table *table, const struct trace_options *options,
                              size_t column, struct problem *problem)
{
    const char *unit = column == NO_COLUMN ? "" : table->columns[column].heading.unit.name;

    if (column == NO_COLUMN) {
        fail_usage(problem,
                   options->scale_text
                       ? "no column holds values; give 'column'"
                       : "no heading has the unit of a position or a speed; give 'column' and "
                         "'scale', or head the columns with their units, as in 'position [deg]'");
    } else {
        fail_usage(problem,
                   "%s has no unit of a position or a speed%s; give 'scale', as in 0.1 deg or "
                   "100 rpm, or head the columns with their units",
                   trace_column_title(table, column).text,
                   *unit ? phrase_of(" ('%s' is none)", unit).text : "");
    }
    return fail_with_columns(problem, table, NULL);
}

/* `column` may name a channel, if the file has one column of values. */
static bool find_values(struct column_set *set, const struct trace_table *table,
                        const struct trace_options *options, struct trace_choice *choice,
                        struct problem *problem)
{
    if (options->column) {
        find_asked(set, table, options);
    }
    if (options->column && set->count == 0) {
        const size_t channel = find_channel_column(table, NO_COLUMN);

        if (options->channel || channel == NO_COLUMN || !holds_channel(&table->columns[channel])) {
            fail_usage(problem, "there is no column '%.100s'", options->column);
            return fail_with_columns(problem, table, NULL);
        }
        choice->channel_name = options->column;
    }
    if (set->count == 0) {
        find_candidates(set, table, options, options->scale_text != NULL);
    }
    if (set->count > 0) {
        return true;
    }
    find_candidates(set, table, options, true);
    return fail_without_unit(table, options, set->count == 1 ? column_set_next(set, 0) : NO_COLUMN,
                             problem);
}

static bool choose_channel(const struct trace_table *table, struct trace_choice *choice,
                           struct problem *problem)
{
    const size_t fixed = table->columns[choice->value].channel_column;

    choice->channel = fixed != NO_COLUMN ? fixed : find_channel_column(table, choice->value);
    if (choice->channel == NO_COLUMN && choice->channel_name) {
        fail_usage(problem, "no column names channels, so 'channel' has no use");
        return fail_with_columns(problem, table, NULL);
    }
    choice->names_channels =
        fixed != NO_COLUMN ||
        (choice->channel != NO_COLUMN && names_channels(&table->columns[choice->channel]));
    return true;
}

bool trace_choose_value(const struct trace_table *table, const struct trace_options *options,
                        struct trace_choice *choice, struct problem *problem)
{
    struct column_set set = {0};

    *choice = (struct trace_choice){.channel_name = options->channel};
    if (!find_values(&set, table, options, choice, problem)) {
        return false;
    }
    choice->value = first_value(table, &set);
    choice->passed_over =
        column_set_next(&set, column_set_next(&set, 0) == choice->value ? choice->value + 1 : 0);

    const struct trace_column *column = &table->columns[choice->value];

    if (set.count > 1 && (options->scale_text || !has_motion_unit(column) ||
                          has_rival(table, &set, choice->value))) {
        fail_usage(problem, "several columns could be played; give %s",
                   choice->channel_name && !options->channel
                       ? "the channel as 'channel', and one of them as 'column'"
                       : "one as 'column', by its heading or its number");
        return fail_with_columns(problem, table, &set);
    }
    if (!options->scale_text && !has_motion_unit(column)) {
        return fail_without_unit(table, options, choice->value, problem);
    }
    choice->scale = options->scale_text
                        ? options->scale
                        : (struct scale){column->heading.unit.dimension, column->heading.unit.size};
    return choose_channel(table, choice, problem);
}
