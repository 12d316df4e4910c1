#include "sim/commands/report/html.h"

#include <math.h>

#include "sim/commands/report/html_curve.h"

struct plot {
    FILE *out;
    struct span times;
    const json_t *events, *failure, *rows;
    const char *device;
};

struct lane {
    const char *title;
    enum plot_column truth, reported; /* `truth` is PLOT_TIME_S where there is none */
    double scale, least_size;         /* into the title's unit; in that unit */
};

/* A narrow bar has its text as a tooltip only. */
static void write_bar(const struct plot *plot, struct span span, const char *style,
                      const char *text)
{
    const double left = percent_of(plot->times, span.from);
    const double width = fmax(percent_of(plot->times, span.to) - left, 0.2);

    fprintf(plot->out, "<svg class=\"%s\" x=\"%.2f%%\" width=\"%.2f%%\">", style, left, width);
    html_write(plot->out,
               "<title>{}</title><rect width=\"100%\" height=\"100%\"/>"
               "<text x=\"4\" y=\"50%\">{}</text></svg>",
               text, width > 0.8 * (double)strlen(text) ? text : "");
}

static void write_rule(const struct plot *plot, double time_s, const char *style)
{
    const double x = percent_of(plot->times, time_s);

    fprintf(plot->out, "<line class=\"%s\" x1=\"%.2f%%\" x2=\"%.2f%%\" y2=\"100%%\"/>", style, x,
            x);
}

static const char *label_of(const json_t *event)
{
    return json_object_get(event, "name") ? json_text_at(event, "name") : "power off";
}

static bool begins_fault(const json_t *event)
{
    return json_text_is(event, "kind", "fault-begins") || json_text_is(event, "kind", "power-off");
}

static bool ends_fault(const json_t *event)
{
    return json_text_is(event, "kind", "fault-ends") || json_text_is(event, "kind", "power-on");
}

/* The nearest event of the same fault, forwards or backwards; or NULL. */
static const json_t *partner_of(const struct plot *plot, size_t number, int step)
{
    const char *label = label_of(json_array_get(plot->events, number));
    const json_t *event = NULL;

    while ((event = json_array_get(plot->events, number += step))) {
        if (json_text_is(event, "source", plot->device) &&
            (begins_fault(event) || ends_fault(event)) && strcmp(label_of(event), label) == 0) {
            break;
        }
    }
    return event;
}

/* Whether the event stands for a fault of the device, which may reach beyond the window. */
static bool find_fault_span(const struct plot *plot, size_t number, struct span *span)
{
    const json_t *event = json_array_get(plot->events, number);
    const double time_s = json_number_at(event, "time_s");

    if (!json_text_is(event, "source", plot->device)) {
        return false;
    }
    if (begins_fault(event)) {
        const json_t *end = partner_of(plot, number, 1);

        *span = (struct span){time_s, end ? json_number_at(end, "time_s") : plot->times.to};
        return true;
    }
    *span = (struct span){plot->times.from, time_s};
    return ends_fault(event) && !partner_of(plot, number, -1);
}

/* As one group, faults that overlap do not darken each other. */
static void write_marks(const struct plot *plot)
{
    struct span span;

    fputs("<g class=\"band\">", plot->out);
    for (size_t i = 0; i < json_array_size(plot->events); i++) {
        if (find_fault_span(plot, i, &span)) {
            const double left = percent_of(plot->times, span.from);

            fprintf(plot->out, "<rect x=\"%.2f%%\" width=\"%.2f%%\" height=\"100%%\"/>", left,
                    fmax(percent_of(plot->times, span.to) - left, 0.2));
        }
    }
    fputs("</g>", plot->out);
    FOR_EACH_ITEM (event, plot->events) {
        if (json_text_is(event, "kind", "emergency") &&
            json_text_is(event, "source", plot->device)) {
            write_rule(plot, json_number_at(event, "time_s"), "emergency");
        }
    }
    if (plot->failure && json_number_at(plot->failure, "time_s") <= plot->times.to) {
        write_rule(plot, json_number_at(plot->failure, "time_s"), "verdict");
    }
}

/* A label needs room, as a fault may be short and come often. */
static void write_fault_lane(const struct plot *plot)
{
    double free_from = 0;
    struct span span;

    fputs("<p>Faults</p><svg class=\"lane\">", plot->out);
    write_marks(plot);
    for (size_t i = 0; i < json_array_size(plot->events); i++) {
        if (find_fault_span(plot, i, &span) && percent_of(plot->times, span.from) >= free_from) {
            const char *label = label_of(json_array_get(plot->events, i));
            const double x = percent_of(plot->times, span.from);

            fprintf(plot->out, "<text class=\"fault\" x=\"%.2f%%\" y=\"50%%\" %s>", x,
                    x > 85 ? "dx=\"-4\" text-anchor=\"end\"" : "dx=\"4\"");
            html_write(plot->out, "{}</text>", label);
            free_from = x + 2 + (double)strlen(label);
        }
    }
    fputs("</svg>\n", plot->out);
}

static const char *state_in(const json_t *row)
{
    return json_string_value(json_array_get(row, PLOT_STATE));
}

static void write_state_lane(const struct plot *plot)
{
    const json_t *first = json_array_get(plot->rows, 0);

    fputs("<p>State</p><svg class=\"lane\">", plot->out);
    for (size_t i = 1; first; i++) {
        const json_t *row = json_array_get(plot->rows, i);
        const char *state = state_in(first);

        if (!row || strcmp(state_in(row), state) != 0) {
            const struct span span = {json_number_value(json_array_get(first, PLOT_TIME_S)),
                                      row ? json_number_value(json_array_get(row, PLOT_TIME_S))
                                          : plot->times.to};
            const bool runs = strcmp(state, "op") == 0 || strcmp(state, "operational") == 0;

            write_bar(plot, span, runs ? "state runs" : "state", state);
            first = row;
        }
    }
    fputs("</svg>\n", plot->out);
}

/* The spike of a jump must not flatten the rest of the curve. */
static struct span without_spikes(struct span speeds, const json_t *rows)
{
    struct span truth = {0, 0};

    span_include(&truth, rows, PLOT_TRUE_RPM);

    const double reach = 1.5 * fmax(-truth.from, truth.to) + 60;

    return (struct span){fmax(speeds.from, -reach), fmin(speeds.to, reach)};
}

static void write_curve_lane(const struct plot *plot, struct lane lane)
{
    const enum plot_column truth = lane.truth;
    const enum plot_column reported = lane.reported;
    struct span values = {INFINITY, -INFINITY};

    span_include(&values, plot->rows, reported);
    if (truth != PLOT_TIME_S) {
        span_include(&values, plot->rows, truth);
    }
    values = span_padded(truth == PLOT_TRUE_RPM ? without_spikes(values, plot->rows) : values,
                         lane.least_size / lane.scale);
    html_write(plot->out, "<p>{}</p><svg class=\"curves\" role=\"img\" aria-label=\"{}\">",
               lane.title, lane.title);
    write_grid(plot->out, values, lane.scale);
    write_marks(plot);
    if (truth != PLOT_TIME_S) {
        write_curve(plot->out, plot->rows, truth, plot->times, values, "true");
    }
    write_curve(plot->out, plot->rows, reported, plot->times, values, "reported");
    fputs("</svg>\n", plot->out);
}

static void write_error_lane(const struct plot *plot)
{
    struct span errors = {0, 0};

    span_include(&errors, plot->rows, PLOT_ERROR_DEG);

    const double degrees = fmax(-errors.from, errors.to);

    if (degrees > 0 && degrees < 0.1) {
        write_curve_lane(plot,
                         (struct lane){"Error [arcsec]", PLOT_TIME_S, PLOT_ERROR_DEG, 3600, 50});
    } else if (degrees < 720) {
        write_curve_lane(plot, (struct lane){"Error [deg]", PLOT_TIME_S, PLOT_ERROR_DEG, 1, 0.2});
    } else {
        write_curve_lane(plot,
                         (struct lane){"Error [rev]", PLOT_TIME_S, PLOT_ERROR_DEG, 1.0 / 360, 1});
    }
}

/* A variable's rows cover the whole run, and have its value in their second column. */
static void write_variable_lanes(struct plot plot, const json_t *variables)
{
    FOR_EACH_ITEM (variable, variables) {
        const json_t *all_rows = json_object_get(variable, "rows");
        json_t *rows = json_array();

        for (size_t j = 0; j < json_array_size(all_rows); j++) {
            json_t *row = json_array_get(all_rows, j);
            const double time_s = json_number_value(json_array_get(row, PLOT_TIME_S));

            if (time_s >= plot.times.from && time_s <= plot.times.to) {
                json_array_append(rows, row);
            }
        }
        plot.rows = rows;
        if (json_array_size(rows) > 0) {
            write_curve_lane(&plot, (struct lane){json_text_at(variable, "name"), PLOT_TIME_S,
                                                  PLOT_TRUE_REV, 1, 1});
        }
        json_decref(rows);
    }
}

static void write_time_axis(const struct plot *plot)
{
    const int parts = 7;
    const double step = round_step(plot->times, parts);

    fputs("<p></p><svg class=\"lane axis\">", plot->out);
    for (int i = 0; i <= parts; i++) {
        const double time_s = (ceil(plot->times.from / step) + i) * step;

        if (time_s <= plot->times.to) {
            fprintf(plot->out, "<text x=\"%.2f%%\" y=\"50%%\">%.9g s</text>",
                    percent_of(plot->times, time_s), time_s);
        }
    }
    fputs("</svg>", plot->out);
}

void html_write_plots(FILE *out, const json_t *window, const json_t *result)
{
    const json_t *devices = json_object_get(window, "devices");
    struct plot plot = {.out = out,
                        .times = {json_number_at(window, "from_s"), json_number_at(window, "to_s")},
                        .events = json_object_get(window, "events"),
                        .failure = json_object_get(result, "failure")};

    plot.times.to = fmax(plot.times.to, plot.times.from + 0.001);
    for (size_t i = 0; i < json_array_size(devices); i++) {
        plot.device = json_text_at(json_array_get(devices, i), "name");
        plot.rows = json_object_get(json_array_get(devices, i), "rows");
        html_write(out,
                   "<figure><figcaption><h3>{}</h3><i class=\"true\">true</i>"
                   "<i class=\"reported\">reported</i><i class=\"band\">fault</i>"
                   "<i class=\"emergency\">emergency</i>",
                   plot.device);
        fputs(plot.failure ? "<i class=\"verdict\">failure</i></figcaption>\n" : "</figcaption>\n",
              out);
        write_fault_lane(&plot);
        write_state_lane(&plot);
        write_curve_lane(&plot,
                         (struct lane){"Position [rev]", PLOT_TRUE_REV, PLOT_SENSED_REV, 1, 0.02});
        write_curve_lane(&plot,
                         (struct lane){"Speed [rpm]", PLOT_TRUE_RPM, PLOT_SENSED_RPM, 1, 10});
        write_error_lane(&plot);
        write_variable_lanes(plot, i == 0 ? json_object_get(result, "variable_plots") : NULL);
        write_time_axis(&plot);
        fputs("</figure>\n", out);
    }
}
