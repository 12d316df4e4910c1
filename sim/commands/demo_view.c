#include "sim/commands/demo_view.h"

#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "sim/builtin_master/builtin_master.h"
#include "sim/util/line_writer.h"
#include "sim/util/text/phrase.h"

#define MASTER_CYCLE_NS NS_PER_MS
#define SAMPLE_PERIOD_NS (100 * NS_PER_MS)

enum {
    MAX_SHOWN = 32,
    SAMPLES_PER_LINE = 5
};

struct row {
    const char *name, *bus;
    struct master_reading reading;
    bool has_speed;
    double rpm;
    char note[32];
};

struct sample {
    int64_t time_ns;
    struct row rows[MAX_SHOWN];
};

struct view {
    struct plugin plugin;
    struct builtin_master builtin;
    size_t row_count;
    struct sample latest; /* the bus thread's */
    struct ring samples;
    struct sample slots[16];
    struct line_writer output;
    bool on_terminal;
    size_t lines_drawn;
};

/* The speed as a master computes it: from two positions, the shorter way round the range. */
static void derive_speed(struct row *row, const struct master_reading *now, const struct od *od)
{
    const struct master_reading *before = &row->reading;
    const int64_t range = (int64_t)range_of((uint32_t)od_number(od, 0x6002, 0));
    const int64_t units_per_turn = od_number(od, 0x6001, 0);
    const int64_t change = (int64_t)now->position - before->position;

    /* A singleturn position says nothing of the turns in between. */
    row->has_speed = before->has_position && now->time_ns > before->time_ns && units_per_turn > 0 &&
                     range > units_per_turn;
    if (row->has_speed) {
        row->rpm = (double)(change + correction_towards(change, 0, range)) /
                   (double)units_per_turn * 60 * NS_PER_S /
                   (double)(now->time_ns - before->time_ns);
    }
}

static void add_note(struct row *row, const struct device *device, int64_t now_ns)
{
    const struct model *model = device->config.model;
    struct led leds[MAX_LEDS];

    if (model->leds && model->leds(device, now_ns, leds) > 0) {
        snprintf(row->note, sizeof row->note, "%s LED %s", leds[0].name,
                 led_pattern_name(leds[0].pattern));
    } else if (model->traits & TRAIT_SAFETY) {
        snprintf(row->note, sizeof row->note, "%lu SRDO pairs", row->reading.srdo_pairs);
    }
}

static void take_sample(struct view *view, int64_t now_ns)
{
    view->latest.time_ns = now_ns;
    for (size_t i = 0; i < view->row_count; i++) {
        const struct device *device = view->plugin.engine->bench->devices[i];
        const struct master_reading reading = builtin_master_reading(&view->builtin, device);
        struct row *row = &view->latest.rows[i];

        if (device->encoder && reading.time_ns != row->reading.time_ns) {
            derive_speed(row, &reading, &device->od);
        }
        row->name = device->config.name;
        row->bus = device->slave ? "EtherCAT" : "CANopen";
        row->reading = reading;
        add_note(row, device, now_ns);
    }
    ring_push(&view->samples, &view->latest);
}

static int64_t work(struct plugin *plugin, int64_t now_ns)
{
    struct view *view = (struct view *)plugin;

    while (view->latest.time_ns + SAMPLE_PERIOD_NS <= now_ns) {
        bench_advance(plugin->engine->bench, view->latest.time_ns + SAMPLE_PERIOD_NS);
        take_sample(view, view->latest.time_ns + SAMPLE_PERIOD_NS);
    }
    return min_i64(bench_advance(plugin->engine->bench, now_ns),
                   view->latest.time_ns + SAMPLE_PERIOD_NS);
}

static struct phrase position_of(const struct row *row)
{
    return phrase_of(row->reading.has_position ? "%u" : "-", row->reading.position);
}

static struct phrase speed_of(const struct row *row)
{
    return phrase_of(row->has_speed ? "%.1f" : "-", fabs(row->rpm) < 0.05 ? 0 : row->rpm);
}

static void print_lines(const struct view *view, const struct sample *sample)
{
    for (const struct row *row = sample->rows; row < sample->rows + view->row_count; row++) {
        fprintf(view->output.text, "time=%.1f device=%s state=%s position=%s rpm=%s\n",
                ns_to_s(sample->time_ns), row->name, row->reading.state, position_of(row).text,
                speed_of(row).text);
    }
}

static void draw_table(struct view *view, const struct sample *sample)
{
    enum {
        FRAME_LINES = 4
    };
    struct winsize window = {0};
    size_t count = view->row_count;

    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_row > FRAME_LINES) {
        count = min_size(count, window.ws_row - (size_t)FRAME_LINES);
    }
    /* Without wrapping, a narrow window cannot change the count of lines to go back up. */
    fprintf(view->output.text, "\r\033[?7l");
    if (view->lines_drawn > 0) {
        fprintf(view->output.text, "\033[%zuA", view->lines_drawn);
    }
    fprintf(view->output.text,
            "What the built-in masters read, at %.1f s. Ctrl-C stops.\033[K\n\033[K\n",
            ns_to_s(sample->time_ns));
    fprintf(view->output.text, "\033[1m%-20s %-8s %-11s %10s %8s\033[0m\033[K\n", "Encoder", "Bus",
            "State", "Position", "rpm");
    for (const struct row *row = sample->rows; row < sample->rows + count; row++) {
        fprintf(view->output.text, "%-20s %-8s %-11s %10s %8s  %s\033[K\n", row->name, row->bus,
                row->reading.state, position_of(row).text, speed_of(row).text, row->note);
    }
    fprintf(view->output.text, "\033[J\033[?7h");
    view->lines_drawn = count + FRAME_LINES - 1;
}

static void service_poll(struct plugin *plugin)
{
    struct view *view = (struct view *)plugin;
    struct sample sample;

    while (ring_pop(&view->samples, &sample) && line_writer_has_space(&view->output)) {
        if (view->on_terminal) {
            draw_table(view, &sample);
        } else if (sample.time_ns / SAMPLE_PERIOD_NS % SAMPLES_PER_LINE == 0 ||
                   sample.time_ns + SAMPLE_PERIOD_NS > plugin->engine->end_ns) {
            print_lines(view, &sample);
        }
    }
    line_writer_send(&view->output, 0);
    if (view->output.error != 0) { /* the reader of the pipe has closed it */
        engine_stop(plugin->engine);
    }
}

static void close_view(struct plugin *plugin)
{
    struct view *view = (struct view *)plugin;

    if (view->output.text) {
        line_writer_drain(&view->output);
    }
    line_writer_close(&view->output);
    builtin_master_detach(&view->builtin);
}

bool demo_view_attach(struct engine *engine, struct problem *problem)
{
    static const struct plugin hooks = {
        .work = work, .service_poll = service_poll, .close = close_view};

    if (engine->bench->device_count > MAX_SHOWN) {
        return fail_usage(problem, "the demo shows at most %d encoders", MAX_SHOWN);
    }

    struct view *view = engine_add_plugin(engine, sizeof *view, &hooks, problem);

    if (!view) {
        return false;
    }
    view->row_count = engine->bench->device_count;
    view->samples = RING_OVER(view->slots);
    view->on_terminal = isatty(STDOUT_FILENO);
    if (line_writer_open_fd(&view->output, STDOUT_FILENO) != 0) {
        return fail_bench(problem, "cannot write to standard output");
    }
    return builtin_master_attach(&view->builtin, engine->bench, MASTER_CYCLE_NS) ||
           fail_bench(problem, "out of memory");
}
