#include "sim/engine/sampler.h"

#include <math.h>

#include "sim/bench/device_state.h"
#include "sim/util/text/json_text.h"

/* After an event the interval starts here, and doubles until it is the period again. */
#define DENSE_INTERVAL_NS (250 * NS_PER_US)

static double sensed_rpm(const struct device *device, int64_t now_ns, int64_t window_ns)
{
    const int64_t steps =
        encoder_steps(device->encoder, now_ns) - encoder_steps(device->encoder, now_ns - window_ns);

    return ldexp((double)steps, -(int)device->config.st_bits) * 60 * NS_PER_S / (double)window_ns;
}

static int64_t take_samples(void *owner, int64_t now_ns)
{
    struct sampler *sampler = owner;

    for (size_t i = 0; i < sampler->count; i++) {
        struct device *device = sampler->devices[i];
        const struct plot_sample sample = {
            now_ns,
            device,
            state_word(device_state_of(device), device->config.model->bus),
            coupling_input_angle(&device->encoder->coupling, now_ns),
            60 * coupling_input_speed(&device->encoder->coupling, now_ns),
            sensed_rpm(device, now_ns, sampler->period_ns),
            device_report(device, now_ns)};

        ring_push(&sampler->samples, &sample);
    }
    sampler->latest_ns = now_ns;
    sampler->interval_ns = min_i64(2 * sampler->interval_ns, sampler->period_ns);
    return sampler->count > 0 ? now_ns + sampler->interval_ns : TIME_NEVER;
}

static bool is_sampled(const struct sampler *sampler, const struct device *device)
{
    for (size_t i = 0; i < sampler->count; i++) {
        if (sampler->devices[i] == device) {
            return true;
        }
    }
    return false;
}

static void sample_soon(struct sampler *sampler, int64_t now_ns)
{
    sampler->interval_ns = DENSE_INTERVAL_NS / 2;
    sampler->timer.due_ns =
        min_i64(sampler->timer.due_ns, max_i64(now_ns, sampler->latest_ns + DENSE_INTERVAL_NS));
}

static void on_event(void *owner, const struct device *device, const struct event *event)
{
    if (!event_is_request(event) && is_sampled(owner, device)) {
        sample_soon(owner, event->time_ns);
    }
}

void sampler_attach(struct sampler *sampler, struct bench *bench, int64_t period_ns)
{
    sampler->period_ns = period_ns;
    sampler->latest_ns = -DENSE_INTERVAL_NS;
    sampler->samples = RING_OVER(sampler->slots);
    sampler->timer =
        (struct bench_timer){.due_ns = TIME_NEVER, .fire = take_samples, .owner = sampler};
    sampler->observer = (struct observer){.event = on_event, .owner = sampler};
    bench_add_timer(bench, &sampler->timer);
    bench_add_observer(bench, &sampler->observer);
}

void sampler_add(struct sampler *sampler, struct device *device, int64_t now_ns)
{
    if (device->encoder && sampler->count < SAMPLER_MAX_DEVICES && !is_sampled(sampler, device)) {
        sampler->devices[sampler->count++] = device;
        sample_soon(sampler, now_ns);
    }
}

json_t *plot_sample_row(const struct plot_sample *sample)
{
    const struct device_report *report = &sample->report;

    return json_pack(
        "[f o o o o o o o s]", ns_to_s(sample->time_ns),
        json_real_if(true, angle_to_turns(sample->true_angle)),
        json_real_if(report->powered, angle_to_turns(report->sensed)),
        json_real_if(true, sample->true_rpm), json_real_if(report->powered, sample->sensed_rpm),
        json_real_if(report->powered, 360 * angle_to_turns(report->sensed - sample->true_angle)),
        json_integer_if(report->powered, report->position),
        json_integer_if(report->has_speed, report->speed), sample->state);
}
