#include "sim/commands/report/plot_data.h"

#include <math.h>

#include "sim/engine/event_json.h"
#include "sim/engine/sampler.h"
#include "sim/util/text/json_text.h"

#define SAMPLE_PERIOD_NS (5 * NS_PER_MS)
#define WINDOW_NS (8 * NS_PER_S)
#define LONGEST_LEAD_NS NS_PER_S
#define SHORTEST_LEAD_NS (20 * NS_PER_MS)

enum {
    SAMPLED_FROM_START = 8, /* a further device is sampled from its first fault on */
    MAX_SAMPLED = 16,
    MAX_SHOWN = 3,
    MAX_EVENTS = 400 /* in a window */
};

struct plot_data {
    struct plugin plugin;
    struct observer observer;
    struct sampler sampler;
    int64_t first_fault_ns;
    json_t *first_window;

    /* The latest ones. */
    size_t sample_count, event_count;
    struct plot_sample samples[32768];
    struct event events[8192];
};

struct window {
    const struct plot_data *data;
    int64_t from_ns, to_ns;
};

static bool is_fault(const struct event *event)
{
    return event->kind == EVENT_FAULT_BEGINS || event->kind == EVENT_COUPLING_BROKE ||
           (event->kind == EVENT_POWER && !event->subject);
}

static void see_event(void *owner, const struct device *device, const struct event *event)
{
    struct plot_data *data = owner;

    if (device && is_fault(event) && data->sampler.count < MAX_SAMPLED) {
        sampler_add(&data->sampler, data->plugin.engine->bench->devices[device->number],
                    event->time_ns);
    }
}

/* Start with the number 0. NULL after the window's last event. */
static const struct event *next_event(const struct window *window, size_t *number)
{
    const struct plot_data *data = window->data;
    const size_t room = COUNT_OF(data->events);

    if (*number + room < data->event_count) {
        *number = data->event_count - room;
    }
    while (*number < data->event_count) {
        const struct event *event = &data->events[(*number)++ % room];

        if (event->time_ns >= window->from_ns && event->time_ns <= window->to_ns) {
            return event;
        }
    }
    return NULL;
}

static json_t *describe_device(const struct window *window, const struct device *device)
{
    const struct plot_data *data = window->data;
    const size_t room = COUNT_OF(data->samples);
    json_t *rows = json_array();

    for (size_t i = data->sample_count - min_size(data->sample_count, room); i < data->sample_count;
         i++) {
        const struct plot_sample *sample = &data->samples[i % room];

        if (sample->device == device && sample->time_ns >= window->from_ns &&
            sample->time_ns <= window->to_ns) {
            json_array_append_new(rows, plot_sample_row(sample));
        }
    }
    return json_pack("{ss so}", "name", device->config.name, "rows", rows);
}

static bool is_emergency(const struct event *event)
{
    return event->kind == EVENT_EMERGENCY;
}

static bool has_event(const struct window *window, const struct device *device,
                      bool (*is_wanted)(const struct event *event))
{
    const struct event *event = NULL;

    for (size_t number = 0; (event = next_event(window, &number));) {
        if (is_wanted(event) && strcmp(event->source, device->config.name) == 0) {
            return true;
        }
    }
    return false;
}

/* Those with a fault; or else those with an emergency; or else the first. */
static json_t *describe_devices(const struct window *window)
{
    bool (*const reasons[])(const struct event *) = {is_fault, is_emergency, NULL};
    const struct bench *bench = window->data->plugin.engine->bench;
    json_t *devices = json_array();

    for (size_t k = 0; k < COUNT_OF(reasons) && json_array_size(devices) == 0; k++) {
        for (size_t i = 0; i < bench->device_count && json_array_size(devices) < MAX_SHOWN; i++) {
            if (!reasons[k] || has_event(window, bench->devices[i], reasons[k])) {
                json_array_append_new(devices, describe_device(window, bench->devices[i]));
            }
        }
    }
    return devices;
}

/* Of too many events, those in the middle are left out. */
static json_t *describe_window(const struct window *window)
{
    const struct event *event = NULL;
    json_t *events = json_array();
    size_t count = 0;

    for (size_t number = 0; next_event(window, &number);) {
        count++;
    }
    for (size_t number = 0, place = 0; (event = next_event(window, &number)); place++) {
        if (place < MAX_EVENTS / 2 || place + MAX_EVENTS / 2 >= count) {
            json_array_append_new(events, event_to_json(event));
        }
    }
    return json_pack("{sf sf so sI so}", "from_s", ns_to_s(window->from_ns), "to_s",
                     ns_to_s(window->to_ns), "events", events, "events_left_out",
                     (json_int_t)(count - min_size(count, MAX_EVENTS)), "devices",
                     describe_devices(window));
}

static int64_t first_window_end_ns(const struct plot_data *data)
{
    return data->first_fault_ns == TIME_NEVER ? TIME_NEVER
                                              : data->first_fault_ns + WINDOW_NS - LONGEST_LEAD_NS;
}

static json_t *describe_first_window(const struct plot_data *data, int64_t to_ns)
{
    const int64_t fault_ns = data->first_fault_ns;
    const int64_t lead_ns = clamp_i64((to_ns - fault_ns) / 4, SHORTEST_LEAD_NS, LONGEST_LEAD_NS);

    return describe_window(&(struct window){data, max_i64(fault_ns - lead_ns, 0), to_ns});
}

static void take_samples(struct plugin *plugin)
{
    struct plot_data *data = (struct plot_data *)plugin;
    struct plot_sample sample;

    while (ring_pop(&data->sampler.samples, &sample)) {
        if (!data->first_window && sample.time_ns > first_window_end_ns(data)) {
            data->first_window = describe_first_window(data, first_window_end_ns(data));
        }
        data->samples[data->sample_count++ % COUNT_OF(data->samples)] = sample;
    }
}

static void on_event(struct plugin *plugin, const struct event *event)
{
    struct plot_data *data = (struct plot_data *)plugin;

    if (is_fault(event)) {
        data->first_fault_ns = min_i64(data->first_fault_ns, event->time_ns);
    }
    if (event->kind != EVENT_OBJECT_READ) {
        data->events[data->event_count++ % COUNT_OF(data->events)] = *event;
    }
}

static void describe(struct plugin *plugin, json_t *object)
{
    struct plot_data *data = (struct plot_data *)plugin;

    if (!json_object_get(object, "duration_s")) { /* a status, not a result */
        return;
    }
    take_samples(plugin);

    json_t *windows = json_array();
    const int64_t end_ns = llround(json_number_at(object, "duration_s") * NS_PER_S);

    if (data->first_window) {
        json_array_append(windows, data->first_window);
    }
    json_array_append_new(windows, !data->first_window && data->first_fault_ns != TIME_NEVER
                                       ? describe_first_window(data, end_ns)
                                       : describe_window(&(struct window){
                                             data, max_i64(end_ns - WINDOW_NS, 0), end_ns}));
    json_object_set_new(object, "trail", windows);
}

static void close_plot_data(struct plugin *plugin)
{
    json_decref(((struct plot_data *)plugin)->first_window);
}

bool plot_data_attach(struct engine *engine, struct problem *problem)
{
    static const struct plugin hooks = {.service_poll = take_samples,
                                        .on_event = on_event,
                                        .describe = describe,
                                        .close = close_plot_data};
    struct plot_data *data = engine_add_plugin(engine, sizeof *data, &hooks, problem);
    struct bench *bench = engine->bench;

    if (!data) {
        return false;
    }
    data->first_fault_ns = TIME_NEVER;
    data->observer = (struct observer){.event = see_event, .owner = data};
    bench_add_observer(bench, &data->observer);
    sampler_attach(&data->sampler, bench, SAMPLE_PERIOD_NS);
    for (size_t i = 0; i < min_size(bench->device_count, SAMPLED_FROM_START); i++) {
        sampler_add(&data->sampler, bench->devices[i], 0);
    }
    return true;
}
