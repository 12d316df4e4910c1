#include "sim/scenario/parse/trace_feed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/formats/trace_csv.h"
#include "sim/util/ring.h"

#define SHORTEST_LOOP_S 1e-3L
#define LONGEST_TRACE_S 4e9L

/* So that a dense trace cannot keep the reading thread from its other work. */
#define MOST_LINES_AT_ONCE 500000

struct trace_feed {
    struct trace_csv csv;
    char path[4096];
    bool loops, is_speed;
    long row_count;              /* a spreadsheet may write a million empty rows after the last */
    struct trace_row first, lap; /* the first row, and what the finished laps add to the others */

    /* A point's slope needs both of its neighbours. */
    struct trace_row before, middle, after;
    bool at_start, has_after;
    angle integral;

    struct trace_doubts doubts;
    struct phrase log_line;
    int64_t started_ns;
    atomic_bool is_to_be_logged;

    atomic_bool ended, spoilt;
    struct ring ring;
    struct trace_point points[16384];
};

/* The next row, with times and positions counted from the first. */
static bool next_row(struct trace_feed *feed, struct trace_row *row)
{
    struct trace_csv *csv = &feed->csv;
    struct problem problem;
    enum text_result result =
        csv->rows == feed->row_count ? TEXT_END : trace_csv_next(csv, &problem);

    if (result == TEXT_END && feed->loops) {
        feed->lap.time_s += csv->last.time_s;
        feed->lap.value += csv->last.value - feed->first.value;

        /* The last row of a lap stands for the first of the next. */
        trace_csv_rewind(csv);
        result = trace_csv_next(csv, &problem) == TEXT_LINE ? trace_csv_next(csv, &problem)
                                                            : TEXT_FAILED;
    }
    if (result == TEXT_FAILED) {
        atomic_store(&feed->spoilt, true);
    }
    row->time_s = csv->last.time_s + feed->lap.time_s;
    row->value = csv->last.value + (csv->is_speed ? 0 : feed->lap.value - feed->first.value);
    return result == TEXT_LINE && row->time_s < LONGEST_TRACE_S;
}

static long double secant(const struct trace_row *from, const struct trace_row *to)
{
    return (to->value - from->value) / (to->time_s - from->time_s);
}

/* The slope of the parabola through the three rows, limited so that the curve never overshoots. */
static long double slope(const struct trace_feed *feed)
{
    if (feed->at_start || !feed->has_after) {
        return feed->at_start ? secant(&feed->middle, &feed->after)
                              : secant(&feed->before, &feed->middle);
    }

    const long double left = secant(&feed->before, &feed->middle);
    const long double right = secant(&feed->middle, &feed->after);
    const long double part =
        (feed->middle.time_s - feed->before.time_s) / (feed->after.time_s - feed->before.time_s);
    const long double parabola = left + (right - left) * part;

    if (left * right <= 0) {
        return 0;
    }
    return copysignl(fminl(fabsl(parabola), 3 * fminl(fabsl(left), fabsl(right))), left);
}

static int64_t time_ns_of(const struct trace_row *row)
{
    return llroundl(row->time_s * NS_PER_S);
}

/* The shaft needs only the rows on either side of a grid point. Without the other rows, the ring
 * holds 2 s or more of any trace. */
static bool borders_on_grid(const struct trace_feed *feed)
{
    return feed->at_start || !feed->has_after ||
           time_ns_of(&feed->before) / GRID_NS != time_ns_of(&feed->after) / GRID_NS;
}

static void push_point(struct trace_feed *feed)
{
    const struct trace_row *row = &feed->middle;
    struct trace_point point = {.time_ns = time_ns_of(row)};

    if (feed->csv.is_speed) {
        const long double travel =
            (feed->before.value + row->value) / 2 * (row->time_s - feed->before.time_s);

        feed->integral += (angle)(travel * 0x1p64L);
        point.position = feed->integral;
        point.speed = (double)row->value;
    } else {
        point.position = (angle)(row->value * 0x1p64L);
        point.speed = (double)slope(feed);
    }
    if (borders_on_grid(feed)) {
        ring_push(&feed->ring, &point);
    }
}

bool trace_feed_fill(struct trace_feed *feed)
{
    const long last_line = feed->csv.lines_read + MOST_LINES_AT_ONCE;

    while (feed->csv.lines_read < last_line && ring_room(&feed->ring) > 0 &&
           !atomic_load(&feed->ended)) {
        feed->has_after = next_row(feed, &feed->after);
        push_point(feed);
        feed->before = feed->middle;
        feed->middle = feed->after;
        feed->at_start = false;
        atomic_store(&feed->ended, !feed->has_after);
    }
    return !atomic_load(&feed->spoilt);
}

/* After a whole pass. Long names are cut, so that the duration always fits. */
static void summarise(struct trace_feed *feed)
{
    const struct trace_csv *csv = &feed->csv;
    const char *slash = strrchr(feed->path, '/');
    const struct trace_unit *written = &csv->written_value_unit;

    feed->doubts = (struct trace_doubts){
        .played = csv->column_title,
        .passed_over = csv->passed_over_title,
        .wrap = trace_wrap_suspect(&csv->pass.wrap),
        .skipped = csv->pass.skipped,
        .short_rows = csv->pass.short_rows,
        .cut_off = csv->pass.cut_off,
        .assumed_mark = csv->assumed_mark,
        .scale_contradicts = trace_unit_is_motion(written) &&
                             (written->dimension == DIMENSION_SPEED) != csv->is_speed};
    feed->log_line = phrase_of("plays %.44s in %.18s for %s%s, from %s", csv->column_title.text,
                               csv->unit_title.text, format_seconds((double)csv->last.time_s).text,
                               feed->loops ? " in a loop" : "", slash ? slash + 1 : feed->path);
}

static bool check_whole(struct trace_feed *feed, struct problem *problem)
{
    struct trace_csv *csv = &feed->csv;
    enum text_result result = trace_csv_next(csv, problem);

    feed->first = csv->last;
    while (result == TEXT_LINE) {
        result = trace_csv_next(csv, problem);
    }
    if (result == TEXT_FAILED) {
        return false;
    }
    if (csv->rows < 2 || (feed->loops && csv->last.time_s < SHORTEST_LOOP_S)) {
        fail_usage(problem, "a trace needs two rows or more%s, and a looped one 1 ms or more",
                   *csv->format.channel.text ? " of its channel" : "");
        return fail_at_line(problem, feed->path, csv->text.line_number);
    }
    feed->row_count = csv->rows;
    summarise(feed);
    trace_csv_rewind(csv);
    return true;
}

struct trace_feed *trace_feed_open(const char *path, const struct trace_options *options,
                                   bool loops, struct problem *problem)
{
    struct trace_feed *feed = calloc(1, sizeof *feed);

    if (!feed) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    snprintf(feed->path, sizeof feed->path, "%s", path);
    feed->loops = loops;
    feed->ring = RING_OVER(feed->points);
    if (!trace_csv_open(&feed->csv, feed->path, options, problem) || !check_whole(feed, problem)) {
        trace_feed_close(feed);
        return NULL;
    }
    next_row(feed, &feed->middle);
    feed->before = feed->middle;
    feed->at_start = true;
    feed->is_speed = feed->csv.is_speed;
    trace_feed_fill(feed);
    return feed;
}

void trace_feed_close(struct trace_feed *feed)
{
    if (feed) {
        trace_csv_close(&feed->csv);
        free(feed);
    }
}

const struct trace_doubts *trace_feed_doubts(const struct trace_feed *feed)
{
    return &feed->doubts;
}

static bool take_point(void *context, struct trace_point *point)
{
    struct trace_feed *feed = context;
    const bool ended = atomic_load(&feed->ended);
    const bool taken = ring_pop(&feed->ring, point);

    if (!taken && !ended) {
        atomic_store(&feed->spoilt, true);
    }
    return taken;
}

int64_t trace_feed_play(struct trace_feed *feed, struct shaft *shaft, int64_t now_ns)
{
    const struct trace_source source = {take_point, feed, feed->is_speed};
    const angle start = (angle)(feed->first.value * 0x1p64L);

    feed->started_ns = now_ns;
    atomic_store(&feed->is_to_be_logged, true);
    return shaft_play(shaft, now_ns, &source, feed->is_speed ? NULL : &start);
}

const char *trace_feed_take_log_line(struct trace_feed *feed, int64_t *time_ns)
{
    if (!atomic_exchange(&feed->is_to_be_logged, false)) {
        return NULL;
    }
    *time_ns = feed->started_ns;
    return feed->log_line.text;
}
