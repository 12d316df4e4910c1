#include "sim/commands/doctor/loop_bench.h"

#include <string.h>
#include <sys/prctl.h>

#include "sim/plan/device_keys.h"

struct power_switch {
    struct plugin plugin;
    const atomic_bool *is_on;
};

static int64_t follow_switch(struct plugin *plugin, int64_t now_ns)
{
    struct bench *bench = plugin->engine->bench;
    const bool is_on = atomic_load(((struct power_switch *)plugin)->is_on);

    for (size_t i = 0; i < bench->device_count; i++) {
        if (bench->devices[i]->switched_on != is_on) {
            bench->devices[i]->switched_on = is_on;
            bench_note_change(bench, now_ns);
        }
    }
    return TIME_NEVER;
}

static bool add_power_switch(struct loop_bench *bench, struct problem *problem)
{
    static const struct plugin hooks = {.work = follow_switch};
    struct power_switch *power = engine_add_plugin(bench->engine, sizeof *power, &hooks, problem);

    if (power) {
        power->is_on = &bench->has_power;
    }
    return power != NULL;
}

static void ignore_event(void *context, const struct event *event)
{
    (void)context, (void)event;
}

static void keep_message(void *context, const char *text, int64_t now_ns)
{
    struct loop_bench *bench = context;

    (void)now_ns;
    snprintf(bench->message, sizeof bench->message, "%s", text);
}

static bool add_master(struct loop_bench *bench, struct problem *problem)
{
    bench->project =
        bench_create(&bench->plan, &(struct event_sink){.take = ignore_event}, problem);
    if (!bench->project) {
        return false;
    }
    if (!builtin_master_attach(&bench->master, bench->project, LOOP_MASTER_CYCLE_NS)) {
        return fail_bench(problem, "out of memory");
    }
    bench->master.say = (struct master_output){keep_message, bench};
    return true;
}

bool loop_bench_open(struct loop_bench *bench, const struct loop *loop, const char *spec,
                     struct problem *problem)
{
    *bench = (struct loop_bench){
        .report = loop->report, .has_power = true, .message = "it has reported nothing"};
    if (plan_add_spec(&bench->plan, spec, NULL, 0, problem) &&
        plan_complete(&bench->plan, problem)) {
        bench->engine = engine_create(&bench->plan, loop->mode, problem);
    }
    if (!bench->engine) {
        return false;
    }
    bench->engine->quiet = true;
    return add_power_switch(bench, problem) && add_master(bench, problem);
}

void loop_bench_close(struct loop_bench *bench)
{
    struct problem reported;

    if (bench->engine) {
        engine_close(bench->engine, &reported);
    }
    builtin_master_detach(&bench->master);
    bench_destroy(bench->project);
    plan_free(&bench->plan);
}

static void *run_master(void *argument)
{
    const struct loop_bench *bench = argument;

    prctl(PR_SET_TIMERSLACK, 1);
    bench->check(bench->context);
    engine_stop(bench->engine);
    return NULL;
}

bool loop_bench_run(struct loop_bench *bench, void (*check)(void *context), void *context,
                    struct problem *problem)
{
    struct engine *engine = bench->engine;
    struct realtime_resources master = {0};

    bench->check = check;
    bench->context = context;
    if (!engine_start(engine, TIME_NEVER, problem)) {
        return false;
    }

    const int error = realtime_start_thread(&master, run_master, bench);

    if (error != 0) {
        fail_bench(&engine->failure, "cannot start the master's thread: %s", strerror(error));
        engine_stop(engine);
    }
    engine_serve(engine);
    if (error == 0) {
        pthread_join(master.thread, NULL);
    }
    if (engine->interrupted) {
        return fail_bench(problem, "the loop check was interrupted");
    }
    *problem = engine->failure;
    return problem->status == EXIT_DONE;
}

bool loop_bench_is_stopping(const struct loop_bench *bench)
{
    return atomic_load(&bench->engine->stopping);
}

bool loop_bench_fail(const struct loop_bench *bench, struct phrase what, const char *detail)
{
    if (!loop_bench_is_stopping(bench)) {
        doctor_fail(bench->report, "%s; %s", what.text, detail);
    }
    return false;
}

void loop_bench_cycle(struct loop_bench *bench, int64_t now_ns)
{
    bench->master.timer.fire(bench->master.timer.owner, now_ns);
}

bool loop_bench_master_is_running(const struct loop_bench *bench)
{
    bool is_running = true;

    for (size_t i = 0; i < bench->project->device_count; i++) {
        is_running &= bench->master.axes[i].station.running_reported;
    }
    return is_running;
}

void loop_bench_switch_power(struct loop_bench *bench, bool on)
{
    atomic_store(&bench->has_power, on);
    engine_wake_bus(bench->engine);
}

struct phrase loop_describe_round_trips(const struct histogram *round_trips)
{
    return phrase_of("median %s, 99 %% %s, worst %s",
                     doctor_time(histogram_quantile_ns(round_trips, 0.5)).text,
                     doctor_time(histogram_quantile_ns(round_trips, 0.99)).text,
                     doctor_time(round_trips->worst_ns).text);
}
