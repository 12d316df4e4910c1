/* Reads the step that plays a trace. */
#include <math.h>

#include "sim/scenario/parse/step_reader.h"

/* Unlike take_time, it keeps parts of a nanosecond. */
static void take_positive(struct fields *fields, const char *key, enum dimension dimension,
                          long double *value)
{
    const struct field *field = take_field(fields, key);
    const char *text = field_text(fields, field);

    if (text && !parse_quantity(text, dimension, NULL, value, fields->source->problem)) {
        fields_error(fields, field);
    } else if (text && !(*value > 0 && isfinite(*value))) {
        fields_fail(fields, field, "give more than 0");
    }
}

static void take_value_scale(struct fields *fields, struct trace_options *options)
{
    const struct field *field = take_field(fields, "scale");

    if (!take_scale(fields, "scale", &options->scale)) {
        return;
    }
    options->scale_text = field_text(fields, field);
    if (options->scale.dimension == DIMENSION_TORQUE || options->scale.size == 0) {
        fields_fail(fields, field, "give an angle or a speed other than 0, as in 0.1 deg");
    }
}

static void take_options(struct fields *fields, struct trace_options *options)
{
    static const char *const marks[] = {"point", "comma", NULL};
    size_t mark = 0;

    options->column = field_text(fields, take_field(fields, "column"));
    options->time = field_text(fields, take_field(fields, "time"));
    options->channel = field_text(fields, take_field(fields, "channel"));
    take_value_scale(fields, options);
    take_positive(fields, "time-scale", DIMENSION_TIME, &options->time_scale_s);
    take_positive(fields, "period", DIMENSION_TIME, &options->period_s);
    take_positive(fields, "modulo", DIMENSION_ANGLE, &options->modulo_rev);
    if (take_choice(fields, "decimal-mark", marks, &mark)) {
        options->decimal_mark = ".,"[mark];
    }
    if (options->period_s != 0 && (options->time || options->time_scale_s != 0)) {
        fields_fail(fields, take_field(fields, "period"),
                    "this replaces the time's column; give it without 'time' and 'time-scale'");
    }
}

static void warn_of_rows(struct fields *fields, const char *name, const struct trace_doubts *doubts)
{
    if (doubts->skipped.count > 0) {
        source_warn(fields->source, fields->line,
                    "%s:%ld: this line has no value of %s, and is passed over (%ld in all)", name,
                    doubts->skipped.first_line, doubts->played.text, doubts->skipped.count);
    }
    if (doubts->short_rows.count > 0) {
        source_warn(fields->source, fields->line,
                    "%s:%ld: this row has fewer cells than the header or the other rows (%ld in "
                    "all), so %s may be read from another column; write a missing cell as an "
                    "empty one",
                    name, doubts->short_rows.first_line, doubts->short_rows.count,
                    doubts->played.text);
    }
    if (doubts->cut_off.line > 0) {
        source_warn(fields->source, fields->line,
                    "%s:%ld: the file seems to be cut off within '%s', which is played as it is; "
                    "remove the row, or end the line if it is whole",
                    name, doubts->cut_off.line, doubts->cut_off.text.text);
    }
    if (doubts->assumed_mark.line > 0) {
        source_warn(fields->source, fields->line,
                    "%s:%ld: %s, and is played as the first; give 'decimal-mark' to choose", name,
                    doubts->assumed_mark.line, doubts->assumed_mark.text.text);
    }
}

static void warn_of_doubts(struct fields *fields, const char *name, const struct trace_feed *feed)
{
    const struct trace_doubts *doubts = trace_feed_doubts(feed);

    warn_of_rows(fields, name, doubts);
    if (doubts->wrap.line > 0 && doubts->wrap.line != doubts->cut_off.line) {
        source_warn(fields->source, fields->line,
                    "%s:%ld: the position jumps by %.6Lg deg, and seems to wrap; if it does, give "
                    "the angle at which it wraps as 'modulo'",
                    name, doubts->wrap.line, doubts->wrap.size * 360);
    }
    if (*doubts->passed_over.text) {
        source_warn(fields->source, fields->line,
                    "%s: %s is played, and not %s; give 'column' to choose", name,
                    doubts->played.text, doubts->passed_over.text);
    }
    if (doubts->scale_contradicts) {
        source_warn(fields->source, fields->line,
                    "%s: the unit of %s and 'scale' disagree on whether it is a position or a "
                    "speed; 'scale' counts",
                    name, doubts->played.text);
    }
}

void read_play(struct step_reader *in)
{
    struct fields *fields = &in->fields;
    const struct field *file = take_field(fields, "file");
    const char *name = field_text(fields, file);
    struct trace_options options = {0};
    bool loops = false;
    char path[4096];

    take_moved_shaft(in, true);
    take_options(fields, &options);
    take_bool(fields, "loop", &loops);
    if (in->origin == FROM_WEB) {
        fields_fail(fields, file, "a step from the web may name no file");
    }
    if (in->in_repeat) {
        fields_fail(fields, NULL, "a trace cannot be played within a repeat; give it 'loop: true'");
    }
    fields_require(fields, name != NULL, "a 'file'");
    if (!name || !fields_finish(fields)) {
        return;
    }
    source_resolve(fields->source, name, path, sizeof path);
    in->step->kind = STEP_PLAY;
    in->step->trace = trace_feed_open(path, &options, loops, fields->source->problem);
    if (in->step->trace) {
        warn_of_doubts(fields, name, in->step->trace);
    } else {
        fields_error(fields, file);
    }
}
