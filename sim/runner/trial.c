#include "sim/runner/trial.h"

#include <errno.h>
#include <stdlib.h>

#include "sim/capture/capture.h"
#include "sim/masters/masters.h"
#include "sim/output/log.h"
#include "sim/report/trail.h"
#include "sim/runner/verdict.h"
#include "sim/scenario/performance.h"
#include "sim/setup/setup.h"
#include "sim/text/json_text.h"
#include "sim/watch/condition_table.h"

#define MASTERS_GRACE_NS (2 * NS_PER_S)

enum {
    LINES_IN_RESULT = 200
};

struct staging {
    struct trial *trial;
    struct setup setup;
    struct engine *engine;
    struct performance *performance;
    struct masters masters; /* in virtual time */
    FILE *master_log;
    struct monitor *monitor;
};

static void give_up(struct trial *trial, const struct problem *problem)
{
    verdict_pronounce(trial, VERDICT_ERROR, json_text(problem->text));
    problem_report(problem);
    trial->status = problem->status;
    trial->ends_run = true;
    trial->is_spoilt = false;
}

static void hear_master(void *owner, const struct line *line)
{
    const struct staging *staging = owner;
    const double time_s = ns_to_s(line->time_ns);

    if (staging->master_log) {
        fprintf(staging->master_log, "%10.6f %s\n", time_s, line->text);
    }
    if (staging->trial->options->verbose) {
        log_event_text(line->time_ns, "master", line->text);
    }
}

static void hear_built_in_master(void *context, const char *text, int64_t now_ns)
{
    struct staging *staging = context;

    transcript_add_line(&performance_master(staging->performance)->transcript, text, now_ns);
    engine_wake_service(staging->engine);
}

static bool open_master_log(struct staging *staging, struct problem *problem)
{
    const struct trial *trial = staging->trial;
    char path[4096];

    if (!trial->capture || (!trial->venue->master && !trial->options->virtual_time)) {
        return true;
    }
    snprintf(path, sizeof path, "%s/" CAPTURE_MASTER_LOG, trial->capture);
    staging->master_log = fopen(path, "we");
    return staging->master_log || fail_bench(problem, "cannot write %s: %s", path, strerror(errno));
}

static bool plug_in(struct staging *staging, struct problem *problem)
{
    struct setup *setup = &staging->setup;
    struct engine *engine = staging->engine;

    if (engine->virtual_time
            ? !masters_attach_with(&staging->masters, engine->bench, &setup->scenario.master) &&
                  !fail_bench(problem, "out of memory")
            : !setup_open_ports(setup, engine, problem)) {
        return false;
    }
    if (!setup_plug_in(setup, engine, staging->trial->capture, problem) ||
        (setup->options->html && !trail_attach(engine, problem))) {
        return false;
    }
    if (*setup->web_url) {
        log_note("the page is at %s", setup->web_url);
    }
    staging->performance =
        performance_attach(engine, &setup->scenario, &setup->plan, PERFORMANCE_TEST, problem);
    if (!staging->performance) {
        return false;
    }
    staging->masters.say = (struct master_voice){hear_built_in_master, staging};
    performance_master(staging->performance)->transcript.hear = hear_master;
    performance_master(staging->performance)->transcript.owner = staging;
    staging->monitor = monitor_attach(engine, performance_master(staging->performance), problem);
    return staging->monitor && open_master_log(staging, problem);
}

static bool is_about_exit(const struct condition *condition)
{
    return condition->type == &exit_condition;
}

static void perform(struct staging *staging)
{
    struct trial *trial = staging->trial;
    struct engine *engine = staging->engine;
    struct child *master = performance_master(staging->performance);

    if (trial->venue->master &&
        !child_start(master, engine, trial->venue->master, &engine->failure)) {
        engine_stop(engine);
    }
    engine_serve(engine);
    verdict_judge(trial, &staging->setup.scenario, staging->performance, staging->monitor);
    json_object_set_new(trial->result, "output",
                        transcript_tail(&master->transcript, LINES_IN_RESULT));
    child_end(master, MASTERS_GRACE_NS);
    strays_end(&trial->venue->strays);
    ev_run(engine->service_loop, EVRUN_NOWAIT); /* a signal may have come meanwhile */
    trial->ends_run = engine->interrupted;
}

static void stage(struct staging *staging)
{
    const struct options *options = staging->trial->options;
    const enum pace pace = options->virtual_time ? PACE_VIRTUAL
                           : options->realtime   ? PACE_POLLING
                                                 : PACE_SLEEPING;
    struct problem problem = {0};

    staging->engine = engine_create(&staging->setup.plan, pace, &problem);
    if (staging->engine) {
        struct engine *engine = staging->engine;

        engine->quiet = !options->verbose;
        if (plug_in(staging, &engine->failure) &&
            engine_start(engine, options->duration_ns, &engine->failure)) {
            perform(staging);
        }
        engine_close(engine, &problem);
    }
    masters_detach(&staging->masters);
    if (staging->master_log && fclose(staging->master_log) != 0) {
        fail_bench(&problem, "cannot write master.log: %s", strerror(errno));
    }
    if (problem.status != EXIT_DONE) {
        give_up(staging->trial, &problem);
    }
}

static bool reads_lines(const struct condition *condition)
{
    return condition->type == &output_condition;
}

/* Why the scenario cannot run here, or NULL. */
static json_t *find_obstacle(const struct staging *staging)
{
    const struct steps *steps = &staging->setup.scenario.steps;
    const bool built_in = staging->trial->options->virtual_time;
    const struct step *step =
        built_in ? steps_find(steps, is_about_exit) : steps_find(steps, condition_needs_process);
    struct problem problem;

    if (!built_in && !setup_check_ports(&staging->setup, &problem)) {
        return json_text(problem.text);
    }
    step = step || built_in ? step : steps_find(steps, reads_lines);
    if (step && !staging->trial->venue->master &&
        !(built_in && step->watch.manner == MANNER_NEVER)) {
        return json_printf("line %ld is about the master's process; give its command after --",
                           step->line);
    }
    return NULL;
}

static bool load(struct staging *staging)
{
    struct trial *trial = staging->trial;
    const struct scenario *scenario = &staging->setup.scenario;
    const bool sound = setup_load(&staging->setup, trial->options, trial->path, NULL);
    json_t *tags = json_array();

    for (size_t i = 0; i < scenario->tag_count; i++) {
        json_array_append_new(tags, json_text(scenario->tags[i]));
    }
    trial->ends_run = false;
    trial->is_spoilt = false;
    trial->result = json_pack("{so so so ss sI s[] sf sf}", "name", json_text(scenario->name),
                              "file", json_text(trial->path), "tags", tags, "verdict", "", "seed",
                              (json_int_t)trial->options->seed, "expectations", "duration_s", 0.0,
                              "wall_s", 0.0);
    return sound;
}

void trial_hold(struct trial *trial)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    struct staging staging = {.trial = trial};
    struct problem changed = {EXIT_USAGE, false, "the scenario can no longer be read"};
    const struct mistakes *mistakes = &staging.setup.scenario.mistakes;
    const bool sound = load(&staging);
    json_t *obstacle = sound ? find_obstacle(&staging) : NULL;

    if (!sound) {
        give_up(trial, mistakes->count > 0 ? &mistakes->list[0].problem : &changed);
    } else if (obstacle) {
        verdict_pronounce(trial, VERDICT_SKIPPED, obstacle);
    } else {
        stage(&staging);
    }
    setup_release(&staging.setup);
    json_object_set_new(trial->result, "wall_s",
                        json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns));
}

void trial_hold_with_retries(struct trial *trial, int64_t retries)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    json_t *reasons = json_array();

    trial_hold(trial);
    for (int64_t i = 0; i < retries && trial->is_spoilt && !trial->ends_run; i++) {
        json_array_append(reasons, json_object_get(trial->result, "reason"));
        json_decref(trial->result);
        trial_hold(trial);
    }
    if (json_array_size(reasons) > 0) {
        json_object_set(trial->result, "retried_after", reasons);
        json_object_set_new(trial->result, "wall_s",
                            json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns));
    }
    json_decref(reasons);
}

void trial_leave_out(struct trial *trial, const char *reason)
{
    struct staging staging = {.trial = trial};

    load(&staging);
    verdict_pronounce(trial, VERDICT_SKIPPED, json_text(reason));
    setup_release(&staging.setup);
}
