#include "sim/bench/fault_hits.h"

#include <string.h>

#include "models/faults/effects.h"
#include "sim/bench/bench.h"

static struct fault_tally *tally_of(const struct injector *injector, size_t device,
                                    const struct fault_kind *kind)
{
    struct fault_tally *tally = &injector->tallies[device * FAULT_MAX_KINDS];

    while (tally->kind && strcmp(tally->kind->name, kind->name) != 0) {
        tally++;
    }
    return tally;
}

static uint64_t uncounted_hits(const struct injection *injection)
{
    return injection->fault.hits + injection->has_acted - injection->counted_hits;
}

static void take_sample(const struct injector *injector, struct injection *injection,
                        struct fault_sample sample)
{
    const struct fault_request *order = &injection->order;
    const struct fault_effect *effect = fault_effect_of(order->kind);

    sample.device = injector->bench->devices[order->device];
    sample.fault = &injection->fault;
    sample.baseline = injection->baseline;
    if (order->record) {
        order->record->had_power |= sample.device->powered;
    }
    if (order->kind->mode != FAULT_PER_EVENT && effect->has_acted && !injection->has_acted &&
        sample.now_ns >= injection->fault.since_ns) {
        injection->has_acted = effect->has_acted(&sample);
    }
}

/* With a device, only its faults. */
static void sample_all(const struct injector *injector, const struct device *device,
                       struct fault_sample sample)
{
    for (size_t i = 0; i < injector->used; i++) {
        struct injection *injection = &injector->injections[i];

        if (injection->in_force && !injection->has_acted &&
            (!device || device->number == injection->order.device)) {
            take_sample(injector, injection, sample);
        }
    }
}

static void on_event(void *owner, const struct device *device, const struct event *event)
{
    if (device) {
        sample_all(owner, device, (struct fault_sample){.now_ns = event->time_ns, .event = event});
    }
}

static void on_ethercat_frame(void *owner, const struct observed_frame *frame)
{
    if (frame->incoming) {
        sample_all(owner, NULL, (struct fault_sample){.now_ns = frame->time_ns});
    }
}

static void on_can_frame(void *owner, const struct co_frame *frame, bool incoming, int64_t now_ns)
{
    sample_all(owner, NULL,
               (struct fault_sample){.now_ns = now_ns, .can = incoming ? frame : NULL});
}

void fault_hits_reset(struct injector *injector, const struct fault_request *order)
{
    *tally_of(injector, order->device, order->kind) = (struct fault_tally){order->kind, 0};
}

void fault_hits_begin(struct injector *injector, struct injection *injection, int64_t now_ns)
{
    const struct fault_effect *effect = fault_effect_of(injection->order.kind);
    const struct device *device = injector->bench->devices[injection->order.device];

    injection->has_acted = false;
    injection->counted_hits = 0;
    injection->counted_draws = 0;
    injection->baseline = effect->measure ? effect->measure(device, now_ns) : 0;
    take_sample(injector, injection, (struct fault_sample){.now_ns = now_ns});

    /* Only now, so that frames cost nothing extra on a bench without faults. */
    if (!injector->observer.owner) {
        injector->observer = (struct observer){.event = on_event,
                                               .ethercat = on_ethercat_frame,
                                               .can = on_can_frame,
                                               .owner = injector};
        bench_add_observer(injector->bench, &injector->observer);
    }
}

void fault_hits_update(struct injector *injector, struct injection *injection, int64_t now_ns)
{
    const struct fault_request *order = &injection->order;

    take_sample(injector, injection, (struct fault_sample){.now_ns = now_ns});

    const uint64_t hits = uncounted_hits(injection);

    tally_of(injector, order->device, order->kind)->hits += hits;
    if (order->record) {
        order->record->hits += hits;
        order->record->draws += injection->fault.event_count - injection->counted_draws;
    }
    injection->counted_hits += hits;
    injection->counted_draws = injection->fault.event_count;
}

void injector_update_records(struct injector *injector, int64_t now_ns)
{
    for (size_t i = 0; i < injector->used; i++) {
        if (injector->injections[i].in_force) {
            fault_hits_update(injector, &injector->injections[i], now_ns);
        }
    }
}

uint64_t injector_hits(const struct injector *injector, const struct device *device,
                       const struct fault_kind *kind)
{
    const struct fault_tally *tally = tally_of(injector, device->number, kind);
    uint64_t hits = tally->hits;

    for (size_t i = 0; i < injector->used; i++) {
        const struct injection *injection = &injector->injections[i];

        if (injection->in_force && injection->order.device == device->number &&
            injection->order.kind == tally->kind) {
            hits += uncounted_hits(injection);
        }
    }
    return hits;
}
