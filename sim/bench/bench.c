#include "sim/bench/bench.h"

#include <math.h>
#include <stdlib.h>

/* The physics is integrated this far ahead, twice in that time, so that no frame waits for it. */
#define LOOK_AHEAD_NS (4 * NS_PER_MS)

static int64_t integrate_ahead(void *owner, int64_t now_ns)
{
    struct bench *bench = owner;
    bool busy = false;

    for (size_t i = 0; i < bench->shaft_count; i++) {
        struct shaft *shaft = &bench->shafts[i].shaft;

        busy |= shaft_look_ahead(shaft, now_ns + (shaft_has_plant(shaft) ? 0 : LOOK_AHEAD_NS));
        follower_check_timeout(&bench->shafts[i].follower, now_ns);
    }
    for (size_t i = 0; i < bench->device_count && busy; i++) {
        struct device *device = bench->devices[i];
        struct encoder *encoder = device->encoder;

        if (encoder && !encoder->break_reported && coupling_is_broken(&encoder->coupling, now_ns)) {
            encoder->break_reported = true;
            event_report(&device->events, now_ns, EVENT_COUPLING_BROKE, 0, 0);
        }
    }
    return busy ? now_ns + LOOK_AHEAD_NS / 2 : TIME_NEVER;
}

static int64_t update_power(void *owner, int64_t now_ns)
{
    struct bench *bench = owner;
    int64_t next_ns = TIME_NEVER;

    for (size_t i = 0; i < bench->device_count; i++) {
        struct device *device = bench->devices[i];

        if (device_update_power(device, now_ns)) {
            const double supply_v = device->encoder ? encoder_supply_v(device->encoder, now_ns) : 0;

            event_report(&device->events, now_ns, EVENT_POWER, device->powered,
                         (uint32_t)lround(1000 * supply_v));
            ec_chain_update_links(&bench->chain);
            co_bus_poll(&bench->can, now_ns);
        }
        next_ns = min_i64(next_ns, device_power_change_ns(device, now_ns));
    }
    return next_ns;
}

static void dispatch_event(void *context, const struct event *event)
{
    struct event_origin *origin = context;
    const struct bench *bench = origin->bench;

    origin->counts[event->kind]++;
    if (bench->event_output.take) {
        bench->event_output.take(bench->event_output.context, event);
    }
    for (const struct observer *observer = bench->observers; observer; observer = observer->next) {
        if (observer->event) {
            observer->event(observer->owner, origin->device, event);
        }
    }
}

/* For the events of a shaft or a bus. */
static struct event_sink sink_for(struct bench *bench, const char *source)
{
    return (struct event_sink){dispatch_event, &bench->origins[0], source};
}

void bench_notify_frame(struct bench *bench, const struct observed_frame *frame)
{
    for (const struct observer *observer = bench->observers; observer; observer = observer->next) {
        if (observer->ethercat) {
            observer->ethercat(observer->owner, frame);
        }
    }
}

static void on_can_frame(void *context, const struct co_frame *frame, bool incoming, int64_t now_ns)
{
    const struct bench *bench = context;

    for (const struct observer *observer = bench->observers; observer; observer = observer->next) {
        if (observer->can) {
            observer->can(observer->owner, frame, incoming, now_ns);
        }
    }
    if (!frame->remote) {
        bench_offer_set_point(
            context,
            &(struct set_point_message){SET_POINT_CAN, frame->id, frame->data, frame->size},
            now_ns);
    }
}

static bool add_shaft(struct bench *bench, const struct planned_shaft *planned,
                      struct problem *problem)
{
    struct bench_shaft *added = &bench->shafts[bench->shaft_count++];
    struct trajectory *trajectory = planned->integrated ? calloc(1, sizeof *trajectory) : NULL;

    shaft_init(&added->shaft, planned->start, planned->speed_urpm, trajectory);
    added->shaft.rotor = planned->rotor;
    added->follower.shaft = &added->shaft;
    added->follower.events = sink_for(bench, planned->name);
    return trajectory || !planned->integrated || fail_bench(problem, "out of memory");
}

static bool add_device(struct bench *bench, const struct planned_device *planned,
                       struct problem *problem)
{
    struct event_origin *origin = &bench->origins[1 + bench->device_count];
    struct device *device =
        planned_device_create(planned, &bench->shafts[planned->shaft].shaft,
                              &(struct event_sink){dispatch_event, origin, NULL}, problem);

    if (!device) {
        return false;
    }
    *origin = (struct event_origin){.bench = bench, .device = device};
    device->number = bench->device_count++;
    bench->devices[device->number] = device;
    if (device->node) {
        bench->can.nodes[bench->can.count++] = device->node;
        return true;
    }

    const struct device_config *config = &device->config;
    const char *error =
        ec_chain_append(&bench->chain, device->slave, config->parent, config->parent_port);

    return !error || fail_usage(problem, "%s: %s", config->name, error);
}

static bool allocate_chain(struct ec_chain *chain, size_t slaves)
{
    struct ec_route *route = &chain->route;

    chain->slaves = calloc(slaves + 1, sizeof(struct ec_slave *));
    route->stops = calloc(slaves + 1, sizeof *route->stops);
    route->stations.ranges = calloc(slaves + 1, EC_MAX_STATIONS * sizeof *route->stations.ranges);
    route->fmmus.ranges = calloc(slaves + 1, EC_MAX_FMMUS * sizeof *route->fmmus.ranges);
    return chain->slaves && route->stops && route->stations.ranges && route->fmmus.ranges;
}

static void free_chain(struct ec_chain *chain)
{
    free(chain->slaves);
    free(chain->route.stops);
    free(chain->route.stations.ranges);
    free(chain->route.fmmus.ranges);
}

static bool add_parts(struct bench *bench, const struct plan *plan, struct problem *problem)
{
    bench->shafts = calloc(plan->shaft_count, sizeof *bench->shafts);
    bench->devices = calloc(plan->device_count + 1, sizeof(struct device *));
    bench->origins = calloc(plan->device_count + 1, sizeof *bench->origins);
    if (!bench->shafts || !bench->devices || !bench->origins ||
        !allocate_chain(&bench->chain, plan->device_count) ||
        !ethercat_line_init(&bench->cable, bench) ||
        !injector_init(&bench->injector, bench, plan->device_count)) {
        return fail_bench(problem, "out of memory");
    }
    bench->origins[0].bench = bench;

    bool done = true;

    for (size_t i = 0; i < plan->shaft_count && done; i++) {
        done = add_shaft(bench, &plan->shafts[i], problem);
    }
    for (size_t i = 0; i < plan->device_count && done; i++) {
        done = add_device(bench, &plan->devices[i], problem);
    }
    return done;
}

struct bench *bench_create(const struct plan *plan, const struct event_sink *events,
                           struct problem *problem)
{
    struct bench *bench = calloc(1, sizeof *bench);

    if (!bench) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    bench->event_output = *events;
    if (!add_parts(bench, plan, problem)) {
        bench_destroy(bench);
        return NULL;
    }
    bench->can.events = sink_for(bench, "CAN");
    bench->can.listener = (struct co_listener){on_can_frame, bench};
    bench->physics = (struct bench_timer){.fire = integrate_ahead, .owner = bench};
    bench->power = (struct bench_timer){.fire = update_power, .owner = bench};
    bench_add_timer(bench, &bench->physics);
    bench_add_timer(bench, &bench->power);
    return bench;
}

void bench_destroy(struct bench *bench)
{
    if (!bench) {
        return;
    }
    for (size_t i = 0; i < bench->device_count; i++) {
        device_destroy(bench->devices[i]);
    }
    for (size_t i = 0; i < bench->shaft_count; i++) {
        free(bench->shafts[i].shaft.trajectory);
    }
    injector_release(&bench->injector);
    ethercat_line_release(&bench->cable);
    free(bench->origins);
    free(bench->shafts);
    free(bench->devices);
    free_chain(&bench->chain);
    free(bench);
}

void bench_add_timer(struct bench *bench, struct bench_timer *timer)
{
    timer->next = bench->timers;
    bench->timers = timer;
}

void bench_add_observer(struct bench *bench, struct observer *observer)
{
    observer->next = bench->observers;
    bench->observers = observer;
}

bool bench_integrate_all(struct bench *bench)
{
    for (size_t i = 0; i < bench->shaft_count; i++) {
        struct shaft *shaft = &bench->shafts[i].shaft;

        if (!shaft->trajectory) {
            shaft_set_trajectory(shaft, calloc(1, sizeof *shaft->trajectory));
        }
        if (!shaft->trajectory) {
            return false;
        }
    }
    return true;
}

void bench_start(struct bench *bench)
{
    for (size_t i = 0; i < bench->device_count; i++) {
        device_update_power(bench->devices[i], 0);
    }
    ec_chain_update_links(&bench->chain);
    if (bench->can.paced && bench->can.bitrate == 0 && bench->can.count > 0) {
        bench->can.bitrate = bench->can.nodes[0]->bitrate;
    }
    co_bus_start(&bench->can, 0);
}

void bench_note_change(struct bench *bench, int64_t now_ns)
{
    bench->physics.due_ns = min_i64(bench->physics.due_ns, now_ns);
    bench->power.due_ns = update_power(bench, now_ns);
}

void bench_note_fault(struct bench *bench, int64_t now_ns)
{
    bench_note_change(bench, now_ns);
    ec_chain_update_links(&bench->chain);
    co_bus_poll(&bench->can, now_ns);
}

static struct bench_timer *first_timer(const struct bench *bench)
{
    struct bench_timer *first = bench->timers;

    for (struct bench_timer *timer = first->next; timer; timer = timer->next) {
        first = timer->due_ns < first->due_ns ? timer : first;
    }
    return first;
}

/* Returns whether either had work to do. */
static bool advance_buses(struct bench *bench, int64_t now_ns)
{
    const bool is_due = min_i64(bench->chain.deadline_ns, bench->can.deadline_ns) <= now_ns;

    if (bench->chain.deadline_ns <= now_ns) {
        ec_chain_advance(&bench->chain, now_ns);
    }
    co_bus_advance(&bench->can, now_ns);
    return is_due;
}

int64_t bench_advance(struct bench *bench, int64_t now_ns)
{
    for (;;) {
        struct bench_timer *timer = first_timer(bench);

        /* A set-point on the CAN bus can bring a timer forward. */
        if (advance_buses(bench, min_i64(timer->due_ns, now_ns))) {
            timer = first_timer(bench);
        }
        if (timer->due_ns > now_ns) {
            return min_i64(timer->due_ns,
                           min_i64(bench->chain.deadline_ns, bench->can.deadline_ns));
        }
        timer->due_ns = timer->fire(timer->owner, timer->due_ns);
    }
}

void bench_poll(struct bench *bench, int64_t now_ns)
{
    bench_advance(bench, now_ns);
    ec_chain_poll(&bench->chain, now_ns);
    co_bus_poll(&bench->can, now_ns);
}

void bench_offer_set_point(struct bench *bench, const struct set_point_message *source,
                           int64_t now_ns)
{
    for (size_t i = 0; i < bench->shaft_count; i++) {
        if (follower_offer(&bench->shafts[i].follower, source, now_ns)) {
            bench->physics.due_ns = min_i64(bench->physics.due_ns, now_ns);
        }
        if (bench->shafts[i].plant) {
            plant_offer(bench->shafts[i].plant, source, now_ns);
        }
    }
}

static void offer_outputs(struct bench *bench, uint8_t *bytes, size_t size, int64_t now_ns)
{
    struct ec_frame frame;

    ec_frame_parse(&frame, bytes, size);
    for (size_t i = 0; frame.kind == EC_FRAME_DATAGRAMS && i < frame.count; i++) {
        const uint8_t *datagram = frame.datagrams[i];
        const struct set_point_message source = {
            SET_POINT_ETHERCAT, get_le32(datagram + EC_DATAGRAM_ADP), datagram + EC_DATAGRAM_HEADER,
            ec_datagram_length(datagram)};

        if (datagram[0] == EC_LWR || datagram[0] == EC_LRW) {
            bench_offer_set_point(bench, &source, now_ns);
        }
    }
}

void bench_serve_frame(struct bench *bench, uint8_t *frame, size_t size, int64_t now_ns)
{
    ec_chain_serve(&bench->chain, now_ns);
    for (size_t i = 0; i < bench->shaft_count; i++) {
        if (bench->shafts[i].plant ||
            follower_listens_to(&bench->shafts[i].follower, SET_POINT_ETHERCAT)) {
            offer_outputs(bench, frame, size, now_ns);
            return;
        }
    }
}
