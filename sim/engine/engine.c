/* The engine's life cycle and its service thread. */
#include "sim/engine/engine.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>

#include "sim/engine/bus_thread.h"
#include "sim/util/log.h"

/* In virtual time only signals and the wall clock need the service loop; a run is a system call. */
#define POLLS_PER_LOOP_RUN 8

static void queue_event(void *context, const struct event *event)
{
    ring_push(&((struct engine *)context)->events, event);
}

static void dispatch_event(struct engine *engine, const struct event *event)
{
    /* Requests would flood the log, and the audit logs findings itself. */
    if (!engine->quiet && !event_is_request(event) && event->kind != EVENT_FINDING) {
        log_event(event);
    }
    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->on_event) {
            plugin->on_event(plugin, event);
        }
    }
}

void engine_note(struct engine *engine, int64_t time_ns, const char *source, const char *text)
{
    struct phrase *kept = &engine->notes[engine->note_count++ % COUNT_OF(engine->notes)];

    *kept = phrase_of("%s", text);
    dispatch_event(engine, &(struct event){time_ns, source, EVENT_NOTE, .name = kept->text});
}

static void service_poll(struct engine *engine)
{
    struct event event;

    /* Bounded, so that a flood of events cannot starve the clients on a slow host. */
    for (size_t i = 0; i < engine->events.capacity && ring_pop(&engine->events, &event); i++) {
        dispatch_event(engine, &event);
    }
    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->service_poll) {
            plugin->service_poll(plugin);
        }
    }
    jobs_finish(engine);
    if (atomic_load(&engine->stopping)) {
        ev_break(engine->service_loop, EVBREAK_ALL);
    }
}

static void on_wake(struct ev_loop *loop, ev_async *watcher, int events)
{
    (void)watcher, (void)events;
    service_poll(ev_userdata(loop));
}

static void on_timer(struct ev_loop *loop, ev_timer *watcher, int events)
{
    struct engine *engine = ev_userdata(loop);

    (void)watcher, (void)events;
    realtime_check_priority(&engine->resources, engine_now(engine));
    service_poll(engine);
}

static void on_signal(struct ev_loop *loop, ev_signal *watcher, int events)
{
    struct engine *engine = ev_userdata(loop);

    (void)watcher, (void)events;
    engine->interrupted = true;
    engine_stop(engine);
}

static void prepare_service_loop(struct engine *engine)
{
    static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};
    const double period_s = ns_to_s(ENGINE_SERVICE_POLL_NS);
    struct ev_loop *loop = engine->service_loop;
    struct sigaction inherited;

    ev_set_userdata(loop, engine);
    ev_async_init(&engine->service_wake, on_wake);
    ev_async_start(loop, &engine->service_wake);
    ev_timer_init(&engine->service_timer, on_timer, period_s, period_s);
    if (!engine->virtual_time) {
        ev_timer_start(loop, &engine->service_timer);
    }
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        ev_signal_init(&engine->signals[i], on_signal, stop_signals[i]);
        sigaction(stop_signals[i], NULL, &inherited);
        if (stop_signals[i] != SIGHUP || inherited.sa_handler != SIG_IGN) { /* under nohup */
            ev_signal_start(loop, &engine->signals[i]);
        }
    }
    signal(SIGPIPE, SIG_IGN);
}

struct engine *engine_create(const struct plan *plan, enum engine_mode mode,
                             struct problem *problem)
{
    struct engine *engine = calloc(1, sizeof *engine);

    if (!engine) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    engine->realtime = mode == ENGINE_POLLING;
    engine->virtual_time = mode == ENGINE_VIRTUAL;
    jobs_init(&engine->jobs);
    engine->events = RING_OVER(engine->event_slots);
    engine->service_loop = ev_default_loop(EVFLAG_NOENV);
    engine->bench = bench_create(plan, &(struct event_sink){queue_event, engine, NULL}, problem);
    if (!engine->bench || !bus_thread_prepare(engine, problem)) {
        bench_destroy(engine->bench);
        free(engine);
        return NULL;
    }
    prepare_service_loop(engine);
    if (!engine->virtual_time && !lateness_attach(engine, problem)) {
        engine_destroy(engine);
        return NULL;
    }
    return engine;
}

void *engine_add_plugin(struct engine *engine, size_t size, const struct plugin *hooks,
                        struct problem *problem)
{
    struct plugin *plugin = calloc(1, size);

    if (!plugin) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    *plugin = *hooks;
    plugin->engine = engine;
    plugin->next = engine->plugins;
    engine->plugins = plugin;
    return plugin;
}

void *engine_find_plugin(const struct engine *engine, void (*close)(struct plugin *plugin))
{
    struct plugin *plugin = engine->plugins;

    while (plugin && plugin->close != close) {
        plugin = plugin->next;
    }
    return plugin;
}

bool engine_start(struct engine *engine, int64_t duration_ns, struct problem *problem)
{
    bench_start(engine->bench);
    bench_advance(engine->bench, 0);
    engine->end_ns = duration_ns;
    return engine->virtual_time || bus_thread_start(engine, problem);
}

static void log_totals(const struct engine *engine)
{
    const struct bench *bench = engine->bench;
    uint64_t dropped = bench->can.dropped;

    for (size_t i = 0; i < bench->can.count; i++) {
        dropped += bench->can.nodes[i]->tx.dropped;
    }
    if (bench->chain.count > 0) {
        log_note("EtherCAT: %" PRIu64 " frames, %" PRIu64 " malformed", bench->chain.frames,
                 bench->chain.malformed);
    }
    if (bench->cable.overflows > 0) {
        log_note("EtherCAT: %" PRIu64 " late frames were lost, as only %d can wait at once",
                 bench->cable.overflows, MAX_HELD_FRAMES);
    }
    if (bench->can.count > 0) {
        log_note("CAN: %" PRIu64 " frames received, %" PRIu64 " sent, %" PRIu64
                 " malformed, %" PRIu64 " dropped",
                 bench->can.received, bench->can.sent, bench->can.malformed, dropped);
    }
    if (atomic_load(&engine->events.dropped) > 0) {
        log_note("the log omitted %zu events", atomic_load(&engine->events.dropped));
    }
    lateness_log(engine);
}

/* One thread does the work of both, and jumps from deadline to deadline. */
static void run_in_virtual_time(struct engine *engine)
{
    struct plugin *clock = engine->shared_clock;
    int64_t poll_ns = 0;

    for (unsigned polls = 0; !atomic_load(&engine->stopping);) {
        const int64_t due_ns = min_i64(engine->deadline_ns, poll_ns);
        const int64_t now_ns = clock ? clock->pass_time(clock, due_ns) : due_ns;

        bus_thread_work_until(engine, now_ns);
        if (now_ns >= engine->end_ns) {
            engine_stop(engine);
        }
        if (now_ns >= poll_ns || engine->service_is_due) {
            poll_ns = now_ns + ENGINE_SERVICE_POLL_NS;
            engine->service_is_due = false;
            service_poll(engine);
            if (polls++ % POLLS_PER_LOOP_RUN == 0) {
                ev_run(engine->service_loop, EVRUN_NOWAIT);
            }
        }
    }
}

void engine_serve(struct engine *engine)
{
    if (engine->virtual_time) {
        run_in_virtual_time(engine);
    } else {
        ev_run(engine->service_loop, 0);
        bus_thread_join(engine);
    }
    service_poll(engine);
    if (engine->overloaded) {
        fail_bench(&engine->failure,
                   "this host cannot run the bench in real time; use fewer devices, or fewer with "
                   "a stiffness or a backlash");
    }
    for (size_t i = 0; i < engine->bench->device_count; i++) {
        engine->bench->devices[i]->switched_on = false;
        device_update_power(engine->bench->devices[i], engine->reached_ns);
    }
    if (!engine->quiet) {
        log_totals(engine);
    }
}

void engine_describe(struct engine *engine, json_t *object)
{
    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->describe) {
            plugin->describe(plugin, object);
        }
    }
}

void engine_close(struct engine *engine, struct problem *failure)
{
    while (engine->plugins) {
        struct plugin *plugin = engine->plugins;

        engine->plugins = plugin->next;
        if (plugin->close) {
            plugin->close(plugin);
        }
        free(plugin);
    }
    *failure = engine->failure;
    for (size_t i = 0; i < COUNT_OF(engine->signals); i++) {
        ev_signal_stop(engine->service_loop, &engine->signals[i]);
    }
    bus_thread_release(engine);
    ev_loop_destroy(engine->service_loop);
    bench_destroy(engine->bench);
    free(engine);
}

int engine_destroy(struct engine *engine)
{
    struct problem failure;

    engine_close(engine, &failure);
    return failure.status == EXIT_DONE ? 0 : problem_report(&failure);
}

void engine_wake_bus(struct engine *engine)
{
    if (engine->virtual_time) {
        engine->deadline_ns = engine->reached_ns;
    } else {
        ev_async_send(engine->bus_loop, &engine->bus_wake);
    }
}

void engine_wake_service(struct engine *engine)
{
    if (engine->virtual_time) {
        engine->service_is_due = true;
    } else {
        ev_async_send(engine->service_loop, &engine->service_wake);
    }
}

void engine_stop(struct engine *engine)
{
    atomic_store(&engine->stopping, true);
    engine_wake_bus(engine);
    engine_wake_service(engine);
}
