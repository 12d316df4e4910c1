#include "sim/commands/test/test_runner.h"

#include <errno.h>

#include "sim/builtin_master/builtin_master.h"
#include "sim/commands/report/plot_data.h"
#include "sim/commands/test/verdict.h"
#include "sim/scenario/condition/condition_table.h"
#include "sim/services/capture/capture.h"
#include "sim/setup/setup.h"
#include "sim/util/log.h"
#include "sim/util/text/json_text.h"

#define MASTERS_GRACE_NS (2 * NS_PER_S)

enum {
    LINES_IN_RESULT = 200
};

struct test_context {
    struct test_case *test;
    struct setup setup;
    struct engine *engine;
    struct scenario_run *run;
    struct builtin_master builtin; /* in virtual time */
    FILE *master_log;
    struct monitor *monitor;
};

static void give_up(struct test_case *test, const struct problem *problem)
{
    verdict_pronounce(test, VERDICT_ERROR, json_text(problem->text));
    problem_report(problem);
    test->status = problem->status;
    test->ends_run = true;
    test->is_spoilt = false;
}

static void hear_master(void *owner, const struct output_line *line)
{
    const struct test_context *test_context = owner;
    const double time_s = ns_to_s(line->time_ns);

    if (test_context->master_log) {
        fprintf(test_context->master_log, "%10.6f %s\n", time_s, line->text);
    }
    if (test_context->test->options->verbose) {
        log_event_text(line->time_ns, "master", line->text);
    }
}

static void hear_built_in_master(void *context, const char *text, int64_t now_ns)
{
    struct test_context *test_context = context;

    output_lines_add(&scenario_run_master(test_context->run)->printed, text, now_ns);
    engine_wake_service(test_context->engine);
}

static bool open_master_log(struct test_context *test_context, struct problem *problem)
{
    const struct test_case *test = test_context->test;
    char path[4096];

    if (!test->capture || (!test->environment->master && !test->options->virtual_time)) {
        return true;
    }
    snprintf(path, sizeof path, "%s/" CAPTURE_MASTER_LOG, test->capture);
    test_context->master_log = fopen(path, "we");
    return test_context->master_log ||
           fail_bench(problem, "cannot write %s: %s", path, strerror(errno));
}

static bool plug_in(struct test_context *test_context, struct problem *problem)
{
    struct setup *setup = &test_context->setup;
    struct engine *engine = test_context->engine;

    if (engine->virtual_time ? !builtin_master_attach_with(&test_context->builtin, engine->bench,
                                                           &setup->scenario.master) &&
                                   !fail_bench(problem, "out of memory")
                             : !setup_open_ports(setup, engine, problem)) {
        return false;
    }
    if (!setup_plug_in(setup, engine, test_context->test->capture, problem) ||
        (setup->options->suite.html && !plot_data_attach(engine, problem))) {
        return false;
    }
    if (*setup->web_url) {
        log_note("the page is at %s", setup->web_url);
    }
    test_context->run =
        scenario_run_attach(engine, &setup->scenario, &setup->plan, SCENARIO_RUN_TEST, problem);
    if (!test_context->run) {
        return false;
    }
    test_context->builtin.say = (struct master_output){hear_built_in_master, test_context};
    scenario_run_master(test_context->run)->printed.on_event = hear_master;
    scenario_run_master(test_context->run)->printed.owner = test_context;
    test_context->monitor = monitor_attach(engine, scenario_run_master(test_context->run), problem);
    return test_context->monitor && open_master_log(test_context, problem);
}

static void perform(struct test_context *test_context)
{
    struct test_case *test = test_context->test;
    struct engine *engine = test_context->engine;
    struct child *master = scenario_run_master(test_context->run);

    if (test->environment->master &&
        !child_start(master, engine, test->environment->master, &engine->failure)) {
        engine_stop(engine);
    }
    engine_serve(engine);
    verdict_judge(test, &test_context->setup.scenario, test_context->run, test_context->monitor);
    json_object_set_new(test->result, "output",
                        output_lines_tail(&master->printed, LINES_IN_RESULT));
    child_end(master, MASTERS_GRACE_NS);
    orphans_end(&test->environment->orphans);
    ev_run(engine->service_loop, EVRUN_NOWAIT); /* a signal may have come meanwhile */
    test->ends_run = engine->interrupted;
}

static void stage(struct test_context *test_context)
{
    const struct options *options = test_context->test->options;
    const enum engine_mode mode = options->virtual_time ? ENGINE_VIRTUAL
                                  : options->realtime   ? ENGINE_POLLING
                                                        : ENGINE_SLEEPING;
    struct problem problem = {0};

    test_context->engine = engine_create(&test_context->setup.plan, mode, &problem);
    if (test_context->engine) {
        struct engine *engine = test_context->engine;

        engine->quiet = !options->verbose;
        if (plug_in(test_context, &engine->failure) &&
            engine_start(engine, options->duration_ns, &engine->failure)) {
            perform(test_context);
        }
        engine_close(engine, &problem);
    }
    builtin_master_detach(&test_context->builtin);
    if (test_context->master_log && fclose(test_context->master_log) != 0) {
        fail_bench(&problem, "cannot write master.log: %s", strerror(errno));
    }
    if (problem.status != EXIT_DONE) {
        give_up(test_context->test, &problem);
    }
}

static bool reads_lines(const struct condition *condition)
{
    return condition->type == &output_condition;
}

/* Why the scenario cannot run here, or NULL. */
static json_t *skip_reason(const struct test_context *test_context)
{
    const struct steps *steps = &test_context->setup.scenario.steps;
    const bool built_in = test_context->test->options->virtual_time;
    const struct step *step =
        built_in ? steps_find(steps, is_about_exit) : steps_find(steps, condition_needs_process);
    struct problem problem;

    if (!built_in && !setup_check_ports(&test_context->setup, &problem)) {
        return json_text(problem.text);
    }
    step = step || built_in ? step : steps_find(steps, reads_lines);
    if (step && !test_context->test->environment->master &&
        !(built_in && step->watch.mode == EXPECT_NEVER)) {
        return json_printf("line %ld is about the master's process; give its command after --",
                           step->line);
    }
    return NULL;
}

static bool load(struct test_context *test_context)
{
    struct test_case *test = test_context->test;
    const struct scenario *scenario = &test_context->setup.scenario;
    const bool ok = setup_load(&test_context->setup, test->options, test->path, NULL);
    json_t *tags = json_array();

    for (size_t i = 0; i < scenario->tag_count; i++) {
        json_array_append_new(tags, json_text(scenario->tags[i]));
    }
    test->ends_run = false;
    test->is_spoilt = false;
    test->result = json_pack("{so so so ss sI s[] sf sf}", "name", json_text(scenario->name),
                             "file", json_text(test->path), "tags", tags, "verdict", "", "seed",
                             (json_int_t)test->options->seed, "expectations", "duration_s", 0.0,
                             "wall_s", 0.0);
    return ok;
}

void test_case_run(struct test_case *test)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    struct test_context test_context = {.test = test};
    struct problem changed = {EXIT_USAGE, false, "the scenario can no longer be read"};
    const struct file_errors *errors = &test_context.setup.scenario.errors;
    const bool ok = load(&test_context);
    json_t *reason_to_skip = ok ? skip_reason(&test_context) : NULL;

    if (!ok) {
        give_up(test, errors->count > 0 ? &errors->list[0].problem : &changed);
    } else if (reason_to_skip) {
        verdict_pronounce(test, VERDICT_SKIPPED, reason_to_skip);
    } else {
        stage(&test_context);
    }
    setup_release(&test_context.setup);
    json_object_set_new(test->result, "wall_s", json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns));
}

void test_case_run_with_retries(struct test_case *test, int64_t retries)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    json_t *reasons = json_array();

    test_case_run(test);
    for (int64_t i = 0; i < retries && test->is_spoilt && !test->ends_run; i++) {
        json_array_append(reasons, json_object_get(test->result, "reason"));
        json_decref(test->result);
        test_case_run(test);
    }
    if (json_array_size(reasons) > 0) {
        json_object_set(test->result, "retried_after", reasons);
        json_object_set_new(test->result, "wall_s",
                            json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns));
    }
    json_decref(reasons);
}

void test_case_skip(struct test_case *test, const char *reason)
{
    struct test_context test_context = {.test = test};

    load(&test_context);
    verdict_pronounce(test, VERDICT_SKIPPED, json_text(reason));
    setup_release(&test_context.setup);
}
