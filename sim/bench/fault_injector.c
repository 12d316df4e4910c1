#include "sim/bench/fault_injector.h"

#include <stdlib.h>
#include <string.h>

#include "models/faults/effects.h"
#include "sim/bench/bench.h"
#include "sim/bench/fault_hits.h"

enum {
    BASE_CAPACITY = 128,
    FAULTS_PER_DEVICE = 4
};

static struct device *device_of(const struct injector *injector, const struct injection *injection)
{
    return injector->bench->devices[injection->order.device];
}

static void report(struct injector *injector, const struct injection *injection,
                   enum event_kind kind, int64_t now_ns)
{
    event_send(&device_of(injector, injection)->events,
               (struct event){.time_ns = now_ns,
                              .kind = kind,
                              .subject = injection->order.kind->mode == FAULT_PER_EVENT,
                              .value = (int64_t)injection->fault.hits,
                              .name = injection->order.kind->name});
}

static void end(struct injector *injector, struct injection *injection, int64_t now_ns)
{
    const struct fault_kind *kind = injection->order.kind;

    if (injection->in_force) {
        fault_hits_update(injector, injection, now_ns);
        injection->in_force = false;
        report(injector, injection, EVENT_FAULT_ENDS, now_ns);
        kind->apply(kind, device_of(injector, injection), NULL, now_ns);
        bench_note_fault(injector->bench, now_ns);
    }
    injection->end_ns = TIME_NEVER;
    injection->tick_ns = TIME_NEVER;
}

static void begin(struct injector *injector, struct injection *injection, int64_t now_ns)
{
    const struct fault_request *order = &injection->order;
    const struct fault_kind *kind = order->kind;
    const bool per_event = kind->mode == FAULT_PER_EVENT;
    const bool is_drawn = per_event || fault_try_hit(&injection->repeats, now_ns);

    end(injector, injection, now_ns);
    injection->begin_ns = order->every_ns > 0 && !fault_is_exhausted(&injection->repeats)
                              ? now_ns + order->every_ns
                              : TIME_NEVER;
    fault_record_reach(order->record, is_drawn ? FAULT_HAS_BEGUN : FAULT_SKIPPED, now_ns);
    if (!is_drawn) {
        return;
    }
    injection->fault = (struct fault){
        .since_ns = now_ns,
        .count = per_event ? order->count : FAULT_ENDLESS,
        .probability = per_event ? order->probability : 1,
        .seed = random_bits(injection->repeats.seed, ~(uint64_t)injection->fault.seed),
        .next_check_ns = &injector->timer.due_ns};
    memcpy(injection->fault.values, order->values, sizeof order->values);
    injection->in_force = kind->mode != FAULT_ONE_SHOT;
    injection->end_ns =
        injection->in_force && order->for_ns != TIME_NEVER ? now_ns + order->for_ns : TIME_NEVER;
    injection->tick_ns = injection->in_force && kind->tick ? now_ns : TIME_NEVER;
    fault_hits_begin(injector, injection, now_ns);
    if (!injection->in_force) {
        fault_hits_update(injector, injection, now_ns);
    }
    report(injector, injection, EVENT_FAULT_BEGINS, now_ns);
    kind->apply(kind, device_of(injector, injection), &injection->fault, now_ns);
    bench_note_fault(injector->bench, now_ns);
}

static int64_t due_ns(const struct injection *injection)
{
    if (!injection->order.kind) {
        return TIME_NEVER;
    }
    if (injection->in_force && fault_is_exhausted(&injection->fault)) {
        return 0;
    }
    return min_i64(injection->begin_ns, min_i64(injection->end_ns, injection->tick_ns));
}

static void advance(struct injector *injector, struct injection *injection, int64_t now_ns)
{
    const struct fault_kind *kind = injection->order.kind;

    while (due_ns(injection) <= now_ns) {
        if (injection->end_ns <= now_ns ||
            (injection->in_force && fault_is_exhausted(&injection->fault))) {
            end(injector, injection, now_ns);
        } else if (injection->begin_ns <= now_ns) {
            begin(injector, injection, now_ns);
        } else {
            injection->tick_ns =
                kind->tick(kind, device_of(injector, injection), &injection->fault, now_ns);
            bench_note_fault(injector->bench, now_ns);
        }
    }
    if (!injection->in_force && injection->begin_ns == TIME_NEVER) {
        injection->order.kind = NULL;
    }
}

static int64_t advance_all(void *owner, int64_t now_ns)
{
    struct injector *injector = owner;
    int64_t next_ns = TIME_NEVER;

    for (size_t i = 0; i < injector->used; i++) {
        advance(injector, &injector->injections[i], now_ns);
    }
    while (injector->used > 0 && !injector->injections[injector->used - 1].order.kind) {
        injector->used--;
    }
    for (size_t i = 0; i < injector->used; i++) {
        next_ns = min_i64(next_ns, due_ns(&injector->injections[i]));
    }
    return max_i64(next_ns, now_ns);
}

bool injector_init(struct injector *injector, struct bench *bench, size_t device_count)
{
    const size_t capacity = BASE_CAPACITY + FAULTS_PER_DEVICE * device_count;

    *injector = (struct injector){
        .bench = bench,
        .timer = {TIME_NEVER, advance_all, injector, NULL},
        .capacity = capacity,
        .injections = calloc(capacity, sizeof(struct injection)),
        .tallies = calloc(FAULT_MAX_KINDS * device_count + 1, sizeof(struct fault_tally))};
    bench_add_timer(bench, &injector->timer);
    return injector->injections && injector->tallies;
}

void injector_advance(struct injector *injector, int64_t now_ns)
{
    if (injector->timer.due_ns <= now_ns) {
        injector->timer.due_ns = advance_all(injector, now_ns);
    }
}

void injector_release(struct injector *injector)
{
    free(injector->injections);
    free(injector->tallies);
}

static bool matches(const struct injector *injector, const struct injection *injection,
                    const struct device *device, const struct fault_kind *kind)
{
    return injection->order.kind && (!device || device == device_of(injector, injection)) &&
           (!kind || strcmp(kind->name, injection->order.kind->name) == 0);
}

static void cancel(struct injector *injector, struct injection *injection,
                   const struct fault_record *replacement, int64_t now_ns)
{
    struct fault_record *record = injection->order.record;

    if (record && injection->in_force && injection->fault.since_ns == now_ns &&
        fault_needs_time(injection->order.kind)) {
        record->lasted_no_time = true;
        injection->order.record = NULL;
    }
    fault_record_cancel(record, replacement);
    end(injector, injection, now_ns);
    injection->order.kind = NULL;
}

static void cancel_all(struct injector *injector, const struct device *device,
                       const struct fault_kind *kind, const struct fault_record *replacement,
                       int64_t now_ns)
{
    for (size_t i = 0; i < injector->used; i++) {
        if (matches(injector, &injector->injections[i], device, kind)) {
            cancel(injector, &injector->injections[i], replacement, now_ns);
        }
    }
}

void injector_clear(struct injector *injector, const struct device *device,
                    const struct fault_kind *kind, int64_t now_ns)
{
    cancel_all(injector, device, kind, NULL, now_ns);
}

bool injector_has_fault(const struct injector *injector, const struct device *device,
                        const struct fault_kind *kind)
{
    for (size_t i = 0; i < injector->used; i++) {
        if (matches(injector, &injector->injections[i], device, kind)) {
            return true;
        }
    }
    return false;
}

bool injector_schedule(struct injector *injector, const struct fault_request *order, int64_t now_ns)
{
    const struct device *device = injector->bench->devices[order->device];
    const bool per_event = order->kind->mode == FAULT_PER_EVENT;
    size_t place = 0;

    cancel_all(injector, device, order->kind, order->record, now_ns);
    while (place < injector->used && injector->injections[place].order.kind) {
        place++;
    }
    if (place == injector->capacity) {
        return false;
    }
    fault_hits_reset(injector, order);
    fault_record_reach(order->record, FAULT_AWAITS_START, now_ns);
    injector->used += place == injector->used;
    injector->injections[place] = (struct injection){
        .order = *order,
        .begin_ns = now_ns + order->after_ns,
        .end_ns = TIME_NEVER,
        .tick_ns = TIME_NEVER,
        .repeats = {.count = per_event ? FAULT_ENDLESS : order->count,
                    .probability = order->probability,
                    .seed = random_bits(~device->config.seed, injector->orders++),
                    .next_check_ns = &injector->timer.due_ns}};
    injector->timer.due_ns = advance_all(injector, now_ns);
    return true;
}
