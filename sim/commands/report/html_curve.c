#include "sim/commands/report/html_curve.h"

#include <math.h>

/* Of the curve's own coordinates. */
#define WIDTH 2000
#define HEIGHT 200

double percent_of(struct span span, double value)
{
    return span.to > span.from ? 100 * fmin(fmax((value - span.from) / (span.to - span.from), 0), 1)
                               : 0;
}

double round_step(struct span span, int parts)
{
    const double least = (span.to - span.from) / parts;
    const double power = pow(10, floor(log10(least)));

    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static const json_t *cell(const json_t *rows, size_t row, enum plot_column column)
{
    return json_array_get(json_array_get(rows, row), column);
}

void span_include(struct span *span, const json_t *rows, enum plot_column column)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (json_is_number(cell(rows, i, column))) {
            span->from = fmin(span->from, json_number_value(cell(rows, i, column)));
            span->to = fmax(span->to, json_number_value(cell(rows, i, column)));
        }
    }
}

struct span span_padded(struct span span, double least_size)
{
    if (span.from > span.to) {
        return (struct span){-1, 1};
    }

    const double size = span.to - span.from;
    const double room = fmax(size / 12, (least_size - size) / 2);

    return (struct span){span.from - room, span.to + room};
}

void write_grid(FILE *out, struct span values, double scale)
{
    const struct span shown = {values.from * scale, values.to * scale};
    const double step = round_step(shown, 5);

    for (int i = 0; i <= 5; i++) {
        const double value = (ceil(shown.from / step) + i) * step;
        const double y = 100 - percent_of(shown, value);

        if (value <= shown.to) {
            fprintf(out,
                    "<line class=\"grid\" x2=\"100%%\" y1=\"%.1f%%\" y2=\"%.1f%%\"/>"
                    "<text class=\"tick\" x=\"-5\" y=\"%.1f%%\">%.12g</text>",
                    y, y, y, value);
        }
    }
}

/* Points that lie on a straight line, to within what shows, are not written. */
struct pen {
    FILE *out;
    bool is_down;
    double x, y;               /* written last */
    double held_x, held_y;     /* the latest point */
    double steepest, flattest; /* the slopes that pass all points since */
};

static void write_held_point(struct pen *pen, char command)
{
    fprintf(pen->out, "%c%.0f %.0f", command, pen->held_x, pen->held_y);
    pen->x = pen->held_x;
    pen->y = pen->held_y;
    pen->steepest = INFINITY;
    pen->flattest = -INFINITY;
}

static void draw_to(struct pen *pen, double x, double y)
{
    const double tolerance = 0.5;
    const double slope = (y - pen->y) / fmax(x - pen->x, 1e-9);

    if (pen->is_down && (slope > pen->steepest || slope < pen->flattest)) {
        write_held_point(pen, 'L');
    }
    pen->held_x = x;
    pen->held_y = y;
    if (!pen->is_down) {
        pen->is_down = true;
        write_held_point(pen, 'M');
    } else if (x > pen->x) {
        pen->steepest = fmin(pen->steepest, (y + tolerance - pen->y) / (x - pen->x));
        pen->flattest = fmax(pen->flattest, (y - tolerance - pen->y) / (x - pen->x));
    }
}

void write_curve(FILE *out, const json_t *rows, enum plot_column column, struct span times,
                 struct span values, const char *style)
{
    struct pen pen = {.out = out};

    fprintf(out, "<svg viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\"><path class=\"%s\" d=\"",
            WIDTH, HEIGHT, style);
    for (size_t i = 0; i <= json_array_size(rows); i++) {
        const json_t *value = cell(rows, i, column);

        if (json_is_number(value)) {
            draw_to(&pen,
                    WIDTH * percent_of(times, json_number_value(cell(rows, i, PLOT_TIME_S))) / 100,
                    HEIGHT - HEIGHT * percent_of(values, json_number_value(value)) / 100);
        } else if (pen.is_down) {
            write_held_point(&pen, 'L');
            pen.is_down = false;
        }
    }
    fputs("\"/></svg>", out);
}
