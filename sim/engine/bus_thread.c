#include "sim/engine/bus_thread.h"

#include <errno.h>
#include <sys/timerfd.h>
#include <unistd.h>

/* A run of the event loop is a system call, during which a frame or a timer must wait. */
#define LOOP_RUN_TAKES_NS (2 * NS_PER_US)
#define POLL_LOOP_EVERY_NS (25 * NS_PER_US)

/* A frame that the kernel stamped longer ago than this has reached the port. */
#define STAMP_TO_PORT_NS (3 * NS_PER_US)

/* A late bench catches up in steps, between which it can be stopped. */
#define SLICE_NS (10 * NS_PER_MS)

/* The thread reads the clock this often, so that a stall shows even on an idle bench. */
#define SLEEPING_PULSE_NS (25 * NS_PER_MS)
#define POLLING_PULSE_NS (100 * NS_PER_US)

/* The host is overloaded if catching up takes this much CPU time, and more than it gains. */
#define OVERLOAD_CPU_NS (2 * NS_PER_S)

enum {
    MAX_WATCHERS = 64,
    MAX_DESCRIPTORS = 1024
};

void bus_thread_work_until(struct engine *engine, int64_t now_ns)
{
    int64_t deadline_ns = engine->end_ns;

    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->work) {
            deadline_ns = min_i64(deadline_ns, plugin->work(plugin, now_ns));
        }
    }
    if (jobs_run_next(engine, now_ns)) { /* one at a time, so that frames get in between */
        deadline_ns = now_ns;
    }
    deadline_ns = min_i64(deadline_ns, bench_advance(engine->bench, now_ns));
    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->flush) {
            plugin->flush(plugin);
        }
    }
    engine->reached_ns = now_ns;
    engine->deadline_ns = max_i64(deadline_ns, now_ns);
}

static void measure_stall(struct engine *engine, int64_t now_ns)
{
    if (now_ns >= engine->pulse_ns) {
        lateness_note(engine, LATE_STALL, engine->pulse_ns);
        engine->pulse_ns = now_ns + (engine->realtime ? POLLING_PULSE_NS : SLEEPING_PULSE_NS);
    }
}

/* A deadline that is not after the latest round is not a timer, but asks for another round at once.
 */
static bool timer_is_due(const struct engine *engine, int64_t now_ns)
{
    return engine->deadline_ns > engine->reached_ns && engine->deadline_ns <= now_ns;
}

static void fire_timer(struct engine *engine)
{
    const int64_t due_ns = engine->deadline_ns;

    bus_thread_work_until(engine, due_ns);
    lateness_note(engine, LATE_TIMER, due_ns);
}

static bool is_far_behind(const struct engine *engine, int64_t now_ns)
{
    return now_ns - SLICE_NS > engine->deadline_ns;
}

static void catch_up(struct engine *engine, int64_t now_ns)
{
    const int64_t first_ns = engine->deadline_ns;
    const int64_t first_cpu_ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);

    while (is_far_behind(engine, now_ns) && !atomic_load(&engine->stopping)) {
        if (timer_is_due(engine, now_ns)) {
            fire_timer(engine);
        } else {
            bus_thread_work_until(engine, engine->deadline_ns + SLICE_NS);
        }
        if (clock_ns(CLOCK_THREAD_CPUTIME_ID) - first_cpu_ns >
            max_i64(engine->reached_ns - first_ns, OVERLOAD_CPU_NS)) {
            engine->overloaded = true;
            engine_stop(engine);
        }
    }
}

/* Returns the next deadline. */
static int64_t work(struct engine *engine, int64_t now_ns)
{
    measure_stall(engine, now_ns);
    now_ns = min_i64(now_ns, engine->end_ns);
    if (is_far_behind(engine, now_ns)) {
        catch_up(engine, now_ns);
    }
    while (timer_is_due(engine, now_ns) && !atomic_load(&engine->stopping)) {
        fire_timer(engine);
    }
    if (!is_far_behind(engine, now_ns) || !atomic_load(&engine->stopping)) {
        bus_thread_work_until(engine, now_ns);
    }
    if (now_ns == engine->end_ns) {
        engine_stop(engine);
    }
    return min_i64(engine->deadline_ns, engine->pulse_ns);
}

/* libev's own timers have a resolution of only a millisecond. */
static void arm_timer(struct engine *engine, int64_t deadline_ns)
{
    const int64_t at_ns = engine->epoch_ns + deadline_ns;
    const struct itimerspec setting = {.it_value = {at_ns / NS_PER_S, at_ns % NS_PER_S}};

    if (deadline_ns != engine->armed_ns) {
        timerfd_settime(engine->bus_timer.fd, TFD_TIMER_ABSTIME, &setting, NULL);
        engine->armed_ns = deadline_ns;
    }
}

static void before_sleep(struct ev_loop *loop, ev_prepare *watcher, int events)
{
    struct engine *engine = ev_userdata(loop);

    (void)watcher, (void)events;
    arm_timer(engine, work(engine, engine_now(engine)));
    if (atomic_load(&engine->stopping)) {
        ev_break(loop, EVBREAK_ALL);
    }
}

/* A step that fell due while the host was late comes before the frames that have arrived since. */
static void after_sleep(struct ev_loop *loop, ev_check *watcher, int events)
{
    struct engine *engine = ev_userdata(loop);
    const int64_t now_ns = engine_now(engine);

    (void)watcher, (void)events;
    if (engine->armed_ns >= 0 && now_ns >= engine->armed_ns) {
        work(engine, now_ns);
    }
}

/* These two only wake the thread. Arming the timer again also clears it. */
static void on_timer(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)watcher, (void)events;
    ((struct engine *)ev_userdata(loop))->armed_ns = -1;
}

static void on_wake(struct ev_loop *loop, ev_async *watcher, int events)
{
    (void)loop, (void)watcher, (void)events;
}

/* Returns whether any plugin polls for frames. */
static bool bus_poll(struct engine *engine)
{
    bool any = false;

    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->bus_poll) {
            plugin->bus_poll(plugin);
            any = true;
        }
    }
    return any;
}

/* Whether a cyclic master's next frame is likely to come during a run of the event loop. */
static bool frame_is_near(int64_t now_ns, int64_t latest_frame_ns, int64_t cycle_ns)
{
    const int64_t expected_ns = latest_frame_ns + cycle_ns;

    return cycle_ns > POLL_LOOP_EVERY_NS && now_ns > expected_ns - 2 * LOOP_RUN_TAKES_NS &&
           now_ns < expected_ns + 2 * LOOP_RUN_TAKES_NS;
}

static void busy_poll(struct engine *engine)
{
    struct ec_chain *chain = &engine->bench->chain;
    int64_t due_ns = 0;
    int64_t loop_run_ns = 0;
    int64_t frame_ns = 0;
    int64_t cycle_ns = 0;

    while (!atomic_load(&engine->stopping)) {
        const int64_t now_ns = engine_now(engine);

        if (now_ns >= due_ns) {
            due_ns = work(engine, now_ns);
        }
        if (now_ns >= loop_run_ns && (due_ns <= now_ns || due_ns > now_ns + LOOP_RUN_TAKES_NS) &&
            !frame_is_near(now_ns, frame_ns, cycle_ns)) {
            ev_run(engine->bus_loop, EVRUN_NOWAIT);
            due_ns = work(engine, engine_now(engine));
            loop_run_ns = now_ns + POLL_LOOP_EVERY_NS;
        }

        const uint64_t frames = chain->frames;

        loop_run_ns = bus_poll(engine) ? loop_run_ns : 0;
        if (chain->frames == frames) {
            ec_chain_work_ahead(chain, now_ns - STAMP_TO_PORT_NS);
        } else {
            due_ns = 0; /* a frame can bring a deadline forward */
            cycle_ns = now_ns - frame_ns;
            frame_ns = now_ns;
        }
    }
}

static void *run(void *argument)
{
    struct engine *engine = argument;

    /* The bench's time begins now, or the start of this thread would count as lateness. */
    pthread_setname_np(pthread_self(), "encsim-bus");
    engine->epoch_ns = clock_ns(CLOCK_MONOTONIC);
    sem_post(&engine->bus_runs);
    bus_thread_work_until(engine, 0);
    if (engine->realtime) {
        busy_poll(engine);
    } else {
        ev_run(engine->bus_loop, 0);
    }
    measure_stall(engine, engine_now(engine));
    return NULL;
}

/* libev grows its arrays when it first needs them, which would be on the bus path. */
static void preallocate_loop(struct ev_loop *loop)
{
    static const int priorities[] = {0, EV_MAXPRI};
    ev_io watchers[MAX_WATCHERS];

    for (size_t p = 0; p < COUNT_OF(priorities); p++) {
        for (int i = 0; i < MAX_WATCHERS; i++) {
            ev_io_init(&watchers[i], on_timer, MAX_DESCRIPTORS - 1 - i, EV_READ);
            ev_set_priority(&watchers[i], priorities[p]);
            ev_io_start(loop, &watchers[i]);
            ev_feed_event(loop, &watchers[i], EV_READ);
        }
        for (int i = 0; i < MAX_WATCHERS; i++) {
            ev_io_stop(loop, &watchers[i]);
        }
    }
    ev_run(loop, EVRUN_NOWAIT);
}

static void start_watchers(struct engine *engine)
{
    preallocate_loop(engine->bus_loop);
    ev_async_start(engine->bus_loop, &engine->bus_wake);
    if (!engine->realtime) {
        ev_prepare_start(engine->bus_loop, &engine->bus_prepare);
        ev_check_start(engine->bus_loop, &engine->bus_check);
        ev_io_start(engine->bus_loop, &engine->bus_timer);
    }
}

bool bus_thread_prepare(struct engine *engine, struct problem *problem)
{
    const int timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);

    /* epoll sees a pty's input some real time late; poll does not. */
    const unsigned backend = engine->virtual_time ? EVBACKEND_POLL : 0;

    engine->bus_loop = timer >= 0 ? ev_loop_new(EVFLAG_NOENV | backend) : NULL;
    if (!engine->bus_loop || !engine->service_loop) {
        return fail_bench(problem, "cannot make an event loop: %s", strerror(errno));
    }
    engine->armed_ns = TIME_NEVER;
    ev_set_userdata(engine->bus_loop, engine);
    ev_prepare_init(&engine->bus_prepare, before_sleep);
    ev_check_init(&engine->bus_check, after_sleep);
    ev_set_priority(&engine->bus_check, EV_MAXPRI);
    ev_io_init(&engine->bus_timer, on_timer, timer, EV_READ);
    ev_async_init(&engine->bus_wake, on_wake);
    if (!engine->virtual_time) {
        start_watchers(engine);
    }
    engine->resources.polls = engine->realtime;
    realtime_reserve_core(&engine->resources); /* before a plugin starts a thread or a process */
    return true;
}

bool bus_thread_start(struct engine *engine, struct problem *problem)
{
    realtime_lock_memory(&engine->resources, engine, sizeof *engine);
    sem_init(&engine->bus_runs, 0, 0);
    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->before_bus) {
            plugin->before_bus(plugin);
        }
    }

    const int error = realtime_start_thread(&engine->resources, run, engine);

    while (error == 0 && sem_wait(&engine->bus_runs) != 0) {
    }
    return error == 0 || fail_bench(problem, "cannot start the bus thread: %s", strerror(error));
}

void bus_thread_join(struct engine *engine)
{
    pthread_join(engine->resources.thread, NULL);
    for (struct plugin *plugin = engine->plugins; plugin; plugin = plugin->next) {
        if (plugin->after_bus) {
            plugin->after_bus(plugin);
        }
    }
}

void bus_thread_release(struct engine *engine)
{
    ev_loop_destroy(engine->bus_loop);
    close(engine->bus_timer.fd);
    realtime_release(&engine->resources);
}
