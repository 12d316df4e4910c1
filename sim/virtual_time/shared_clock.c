#include "sim/virtual_time/shared_clock.h"

#include <errno.h>
#include <signal.h>
#include <sys/shm.h>
#include <unistd.h>

#include "preload/shared/turns.h"
#include "sim/virtual_time/core_claim.h"
#include "sim/virtual_time/errors.h"

/* A master with short waits goes on alone this far, which saves most turns. A line that it prints
 * through stdio meanwhile gets a time that is later by as much. */
#define RUN_AHEAD_NS (200 * NS_PER_US)

struct shared_clock {
    struct plugin plugin;
    const struct preload_library *library;
    int segment;
    struct shared_state *state;
    struct supervisor supervisor;
    struct core_claim core;

    bool master_has_run; /* and its input is not taken yet */
    ev_check port_check;
    bool ports_had_events;
    uint64_t stream_transfers; /* as last seen */
    size_t can_waiting;
};

static void on_port_check(struct ev_loop *loop, ev_check *watcher, int events)
{
    (void)events;
    ((struct shared_clock *)watcher->data)->ports_had_events = ev_pending_count(loop) > 0;
}

/* Returns whether a text port has read something, or can write again. Other events, such as those
 * of other programs' terminals, must not change the run. */
static bool serve_ports(struct shared_clock *clock)
{
    struct engine *engine = clock->plugin.engine;
    const uint64_t transfers = engine->stream_transfers;
    const int64_t deadline_ns = engine->deadline_ns;

    do {
        ev_run(engine->bus_loop, EVRUN_NOWAIT);
    } while (clock->ports_had_events);
    return engine->stream_transfers != transfers || engine->deadline_ns != deadline_ns;
}

/* Returns whether there was any. */
static bool take_lines_and_exits(struct shared_clock *clock)
{
    struct supervisor *supervisor = &clock->supervisor;
    const bool has_ended_process = supervisor->has_ended_process;
    bool has_news = false;

    supervisor->has_ended_process = false;
    for (size_t i = 0; i < supervisor->started_count; i++) {
        struct child *child = supervisor->started[i].child;

        if (supervisor->started[i].has_output || has_ended_process) {
            supervisor->started[i].has_output = false;
            child_read(child);
            if (has_ended_process) {
                child_poll(child);
            }
            child->changed(child->owner);
            turns_note_input(clock->state); /* a write may have waited for room */
            has_news = true;
        }
    }
    return has_news;
}

/* Call when the bench has done all that was due before. Returns whether there was any. */
static bool take_input(struct shared_clock *clock)
{
    clock->plugin.engine->reached_ns = clock->state->now_ns;
    clock->master_has_run = false;

    const bool has_frames = serve_ports(clock);

    return take_lines_and_exits(clock) || has_frames;
}

/* The output is held at once, or the service loop might see it first, by chance. */
static void give_turn(struct shared_clock *clock, struct shared_thread *thread)
{
    struct shared_state *state = clock->state;
    struct supervisor *supervisor = &clock->supervisor;

    state->now_ns = max_i64(state->now_ns, thread->wake_ns);
    state->horizon_ns = state->now_ns + RUN_AHEAD_NS;
    supervisor_run(supervisor, thread);
    for (size_t i = 0; i < supervisor->started_count; i++) {
        supervisor->started[i].has_output |= child_hold_output(supervisor->started[i].child);
    }
    clock->master_has_run = true;
}

/* slcan stops reading while the bus is full. Returns whether it has read on. */
static bool resume_ports(struct shared_clock *clock)
{
    const size_t waiting = clock->plugin.engine->bench->can.inbox_count;
    const bool has_more_room = waiting > 0 && waiting < clock->can_waiting;

    clock->can_waiting = waiting;
    return has_more_room && !clock->master_has_run && serve_ports(clock);
}

/* Gives the master its turns. Returns earlier if the bench has input from it. */
static int64_t pass_time(struct plugin *plugin, int64_t until_ns)
{
    struct shared_clock *clock = (struct shared_clock *)plugin;
    struct shared_state *state = clock->state;
    struct shared_thread *encsim = &state->threads[ENCSIM_THREAD];

    if (clock->stream_transfers != plugin->engine->stream_transfers) {
        clock->stream_transfers = plugin->engine->stream_transfers;
        turns_note_input(state);
    }
    if (resume_ports(clock)) {
        return plugin->engine->reached_ns;
    }
    encsim->wake_ns = until_ns; /* a frame of the master brings it forward */
    while (!supervisor_has_error(&clock->supervisor)) {
        if (clock->master_has_run && encsim->wake_ns > state->now_ns && take_input(clock)) {
            return plugin->engine->reached_ns;
        }

        struct shared_thread *next = clock->master_has_run ? encsim : turns_next(state);

        if (next == encsim) {
            state->now_ns = max_i64(state->now_ns, encsim->wake_ns);
            return encsim->wake_ns;
        }
        give_turn(clock, next);
    }
    engine_stop(plugin->engine);
    return plugin->engine->reached_ns;
}

static void close_clock(struct plugin *plugin)
{
    struct shared_clock *clock = (struct shared_clock *)plugin;

    ev_check_stop(plugin->engine->bus_loop, &clock->port_check);
    supervisor_close(&clock->supervisor);
    core_release(&clock->core);
    if (clock->state) {
        shmdt(clock->state);
    }
}

/* Linux lets others attach a segment that is marked for removal, so none is ever left behind. */
static bool create_state(struct shared_clock *clock, struct problem *problem)
{
    clock->segment = shmget(IPC_PRIVATE, sizeof *clock->state, IPC_CREAT | 0600);

    void *memory = shmat(clock->segment, NULL, 0);

    if (clock->segment < 0 || (intptr_t)memory == -1) {
        return fail_bench(problem, "--virtual: cannot make shared memory; " USE_REAL_TIME);
    }
    shmctl(clock->segment, IPC_RMID, NULL);
    clock->state = memory;
    clock->state->size = sizeof *clock->state;
    clock->state->thread_count = 1;
    clock->state->threads[ENCSIM_THREAD].pid = getpid();
    return true;
}

struct shared_clock *shared_clock_attach(struct engine *engine,
                                         const struct shared_clock_settings *settings,
                                         struct problem *problem)
{
    static const struct plugin hooks = {.pass_time = pass_time, .close = close_clock};
    struct shared_clock *clock = engine_add_plugin(engine, sizeof *clock, &hooks, problem);

    if (!clock || !create_state(clock, problem)) {
        return NULL;
    }
    clock->library = settings->library;
    clock->state->seed = settings->seed;
    clock->state->jitter_ns = settings->jitter_ns;
    engine->shared_clock = &clock->plugin;
    ev_check_init(&clock->port_check, on_port_check);
    ev_set_priority(&clock->port_check, EV_MAXPRI);
    clock->port_check.data = clock;
    ev_check_start(engine->bus_loop, &clock->port_check);
    if (!supervisor_open(&clock->supervisor, clock->state, problem)) {
        return NULL;
    }
    core_claim(&clock->core);
    return clock;
}

struct shared_clock *shared_clock_of(const struct engine *engine)
{
    return (struct shared_clock *)engine->shared_clock;
}

struct shared_state *shared_clock_state(const struct shared_clock *clock)
{
    return clock->state;
}

/* The new process has a turn at once, so that it does nothing beside encsim. */
static bool start_child(struct shared_clock *clock, struct child *child, char *const *argv,
                        int64_t delay_ns, struct problem *problem)
{
    struct shared_state *state = clock->state;
    struct preloaded_start start = {clock->library, clock->segment, -1, 0};
    struct shared_thread *thread = turns_add_thread(state, 0);

    if (!thread) {
        return fail_bench(problem, "cannot start '%s': the master has too many threads", argv[0]);
    }
    atomic_store(&state->is_spawning, true);

    const bool has_started =
        child_start_by(child, clock->plugin.engine, argv, spawn_preloaded, &start, problem);

    thread->pid = has_started ? child->pid : 0;
    thread->start_ns = state->now_ns + delay_ns;
    thread->lacks_library = true;
    atomic_store(&state->is_spawning, false);
    wake_futex(&state->is_spawning);
    if (!has_started) {
        close(start.listener);
        return start.filter_error != 0 &&
               fail_bench(
                   problem,
                   "--virtual: cannot set a seccomp filter with a listener: %s; " USE_REAL_TIME,
                   strerror(start.filter_error));
    }
    supervisor_add_child(&clock->supervisor, child, start.listener);
    if (!supervisor_has_error(&clock->supervisor)) {
        give_turn(clock, thread);
    }
    return true;
}

bool child_start_on_bench_time(struct child *child, struct engine *engine, char *const *argv,
                               int64_t delay_ns, struct problem *problem)
{
    return engine->shared_clock
               ? start_child(shared_clock_of(engine), child, argv, delay_ns, problem)
               : child_start(child, engine, argv, problem);
}

const char *shared_clock_error(const struct engine *engine)
{
    struct shared_clock *clock = shared_clock_of(engine);

    return clock && supervisor_has_error(&clock->supervisor) ? clock->supervisor.error : NULL;
}

/* The bench has stopped, and answers no frame. Ends early when `has_ended` is set. */
static void run_without_bench(struct shared_clock *clock, int64_t duration_ns,
                              const bool *has_ended)
{
    struct shared_state *state = clock->state;
    struct shared_thread *encsim = &state->threads[ENCSIM_THREAD];
    const int64_t end_ns = state->now_ns + duration_ns;

    if (!supervisor_has_error(&clock->supervisor)) {
        turns_note_signal(state);
    }
    while (!supervisor_has_error(&clock->supervisor) && !*has_ended) {
        state->frame_count = 0;
        encsim->wake_ns = end_ns;
        if (turns_next(state) == encsim) {
            return;
        }
        give_turn(clock, turns_next(state));
        clock->plugin.engine->reached_ns = state->now_ns;
        take_lines_and_exits(clock);
    }
}

void shared_clock_end_master(struct shared_clock *clock, int64_t grace_ns)
{
    struct engine *engine = clock->plugin.engine;
    const int64_t reached_ns = engine->reached_ns;
    const struct child *master = clock->supervisor.started[0].child;

    if (master && !master->exited) {
        kill(-master->pid, SIGTERM);
        run_without_bench(clock, grace_ns, &master->exited);
    }
    if (master && master->exited) {
        supervisor_signal_all(&clock->supervisor, SIGTERM);
        run_without_bench(clock, grace_ns, &(bool){false});
    }
    supervisor_signal_all(&clock->supervisor, SIGKILL);
    engine->reached_ns = reached_ns;
}
