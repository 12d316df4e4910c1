#include "sim/commands/test/test_runner.h"

#include <errno.h>

#include "sim/builtin_master/builtin_master.h"
#include "sim/commands/report/plot_data.h"
#include "sim/commands/test/verdict.h"
#include "sim/commands/test/virtual_master.h"
#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/variable_session.h"
#include "sim/scenario/run/plant_runner.h"
#include "sim/services/capture/capture.h"
#include "sim/setup/setup.h"
#include "sim/util/log.h"
#include "sim/util/text/json_text.h"
#include "sim/virtual_time/shared_clock.h"

#define DEFAULT_JITTER_NS (50 * NS_PER_US)
#define MASTER_EXIT_TIMEOUT_NS (2 * NS_PER_S)

enum {
    LINES_IN_RESULT = 200
};

struct test_context {
    struct test_case *test;
    struct setup setup;
    struct engine *engine;
    struct scenario_run *run;
    struct builtin_master builtin; /* in virtual time, without a command */
    FILE *master_log;
    struct master_monitor *monitor;
};

static void abort_test(struct test_case *test, const struct problem *problem)
{
    verdict_set(test, VERDICT_ERROR, json_text(problem->text));
    problem_report(problem);
    test->status = problem->status;
    test->ends_run = true;
    test->can_retry = false;
}

static void on_master_line(void *owner, const struct output_line *line)
{
    const struct test_context *context = owner;
    const double time_s = ns_to_s(line->time_ns);

    if (context->master_log) {
        fprintf(context->master_log, "%10.6f %s\n", time_s, line->text);
    }
    if (context->test->options->verbose) {
        log_event_text(line->time_ns, "master", line->text);
    }
}

static void on_builtin_line(void *owner, const char *text, int64_t now_ns)
{
    struct test_context *context = owner;

    output_lines_add(&scenario_run_master(context->run)->printed, text, now_ns);
    engine_wake_service(context->engine);
}

static bool open_master_log(struct test_context *context, struct problem *problem)
{
    const struct test_case *test = context->test;
    char path[4096];

    if (!test->capture || (!test->environment->master && !test->options->virtual_time)) {
        return true;
    }
    snprintf(path, sizeof path, "%s/" CAPTURE_MASTER_LOG, test->capture);
    context->master_log = fopen(path, "we");
    return context->master_log || fail_bench(problem, "cannot write %s: %s", path, strerror(errno));
}

static bool attach_master(struct test_context *context, struct problem *problem)
{
    const struct test_environment *environment = context->test->environment;
    const struct options *options = context->test->options;
    const struct shared_clock_settings clock = {
        &environment->library, (uint64_t)options->seed,
        options->master_jitter_ns >= 0 ? options->master_jitter_ns : DEFAULT_JITTER_NS};

    if (options->virtual_time && !environment->master) {
        return builtin_master_attach_with(&context->builtin, context->engine->bench,
                                          &context->setup.scenario.master) ||
               fail_bench(problem, "out of memory");
    }
    return (!options->virtual_time || shared_clock_attach(context->engine, &clock, problem)) &&
           setup_open_ports(&context->setup, context->engine, problem);
}

static bool attach_plugins(struct test_context *context, struct problem *problem)
{
    struct setup *setup = &context->setup;
    struct engine *engine = context->engine;

    if (!attach_master(context, problem) ||
        !setup_attach(setup, engine, context->test->capture, problem) ||
        (setup->options->suite.html && !plot_data_attach(engine, problem))) {
        return false;
    }
    if (*setup->web_url) {
        log_note("the page is at %s", setup->web_url);
    }
    context->run =
        scenario_run_attach(engine, &setup->scenario, &setup->plan, SCENARIO_RUN_TEST, problem);
    if (!context->run) {
        return false;
    }
    context->builtin.say = (struct master_output){on_builtin_line, context};
    scenario_run_master(context->run)->printed.on_event = on_master_line;
    scenario_run_master(context->run)->printed.owner = context;
    context->monitor = monitor_attach(engine, scenario_run_master(context->run), problem);
    return context->monitor && open_master_log(context, problem);
}

static void run_steps(struct test_context *context)
{
    struct test_case *test = context->test;
    struct engine *engine = context->engine;
    struct child *master = scenario_run_master(context->run);
    struct variable_session *plc = variable_session_of(engine, &engine->failure);

    if (test->environment->master &&
        (!child_start_on_bench_time(master, engine, test->environment->master,
                                    max_i64(test->options->master_delay_ns, 0), &engine->failure) ||
         !variable_session_follow_master(plc, &engine->failure))) {
        engine_stop(engine);
    }
    engine_serve(engine);
    verdict_judge(test, &context->setup.scenario, context->run, context->monitor);
    json_object_set_new(test->result, "output",
                        output_lines_tail(&master->printed, LINES_IN_RESULT));
    if (test->options->suite.html) {
        json_object_set_new(test->result, "variable_plots", variable_session_plots(plc));
    }
    if (engine->shared_clock) {
        shared_clock_end_master(shared_clock_of(engine), MASTER_EXIT_TIMEOUT_NS);
    }
    child_end(master, MASTER_EXIT_TIMEOUT_NS);
    plant_runner_end(engine); /* as orphans they would have no time to remove their folders */
    orphans_end(&test->environment->orphans);
    ev_run(engine->service_loop, EVRUN_NOWAIT); /* a signal may have come meanwhile */
    test->ends_run = engine->interrupted;
}

static void run_engine(struct test_context *context)
{
    const struct options *options = context->test->options;
    const enum engine_mode mode = options->virtual_time ? ENGINE_VIRTUAL
                                  : options->realtime   ? ENGINE_POLLING
                                                        : ENGINE_SLEEPING;
    struct problem problem = {0};

    context->engine = engine_create(&context->setup.plan, mode, &problem);
    if (context->engine) {
        struct engine *engine = context->engine;

        engine->quiet = !options->verbose;
        if (attach_plugins(context, &engine->failure) &&
            engine_start(engine, options->duration_ns, &engine->failure)) {
            run_steps(context);
        }
        engine_close(engine, &problem);
    }
    builtin_master_detach(&context->builtin);
    if (context->master_log && fclose(context->master_log) != 0) {
        fail_bench(&problem, "cannot write master.log: %s", strerror(errno));
    }
    if (problem.status != EXIT_DONE) {
        abort_test(context->test, &problem);
    }
}

static bool reads_lines(const struct condition *condition)
{
    return condition->type == &output_condition;
}

static bool uses_variable(const struct condition *condition)
{
    return condition->variable != NULL;
}

/* Why the scenario cannot run here, or NULL. */
static json_t *skip_reason(const struct test_context *context)
{
    const struct steps *steps = &context->setup.scenario.steps;
    const bool is_virtual = context->test->options->virtual_time;
    const bool built_in = is_virtual && !context->test->environment->master;
    const struct step *step =
        built_in ? steps_find(steps, is_about_exit) : steps_find(steps, condition_needs_process);
    const char *plc_obstacle =
        built_in ? "has no PLC" : virtual_link_obstacle(&context->setup.scenario.plc);
    struct problem problem;

    if (context->setup.scenario.missing_parameter) {
        return json_printf("it needs the parameter %s, which is empty",
                           context->setup.scenario.missing_parameter);
    }
    if (is_virtual && plc_obstacle && steps_find(steps, uses_variable)) {
        return json_printf("line %ld uses a variable of the PLC, and --virtual %s",
                           steps_find(steps, uses_variable)->line, plc_obstacle);
    }
    if (!built_in && !setup_check_ports(&context->setup, &problem)) {
        return json_text(problem.text);
    }
    step = step || built_in ? step : steps_find(steps, reads_lines);
    if (step && !context->test->environment->master &&
        !(built_in && step->watch.mode == EXPECT_NEVER)) {
        return json_printf("line %ld is about the master's process; give its command after --",
                           step->line);
    }
    return is_virtual && !built_in ? virtual_master_skip_reason(steps) : NULL;
}

static bool load(struct test_context *context)
{
    struct test_case *test = context->test;
    const struct scenario *scenario = &context->setup.scenario;
    const bool ok = setup_load(&context->setup, test->options, test->path, NULL);
    json_t *tags = json_array();

    for (size_t i = 0; i < scenario->tag_count; i++) {
        json_array_append_new(tags, json_text(scenario->tags[i]));
    }
    test->ends_run = false;
    test->can_retry = false;
    test->result = json_pack("{so so so ss sI s[] sf sf}", "name", json_text(scenario->name),
                             "file", json_text(test->path), "tags", tags, "verdict", "", "seed",
                             (json_int_t)test->options->seed, "expectations", "duration_s", 0.0,
                             "wall_s", 0.0);
    return ok;
}

void test_case_run(struct test_case *test)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    struct test_context context = {.test = test};
    struct problem changed = {EXIT_USAGE, false, "the scenario can no longer be read"};
    const struct file_errors *errors = &context.setup.scenario.errors;
    const bool ok = load(&context);
    json_t *reason_to_skip = ok ? skip_reason(&context) : NULL;

    if (!ok) {
        abort_test(test, errors->count > 0 ? &errors->list[0].problem : &changed);
    } else if (reason_to_skip) {
        verdict_set(test, VERDICT_SKIPPED, reason_to_skip);
    } else {
        run_engine(&context);
    }
    setup_release(&context.setup);
    json_object_set_new(test->result, "wall_s", json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns));
}

void test_case_run_with_retries(struct test_case *test, int64_t retries)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    json_t *reasons = json_array();

    test_case_run(test);
    for (int64_t i = 0; i < retries && test->can_retry && !test->ends_run; i++) {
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

void test_case_judge_unrun(struct test_case *test, enum verdict verdict, const char *reason)
{
    struct test_context context = {.test = test};

    load(&context);
    verdict_set(test, verdict, json_text(reason));
    setup_release(&context.setup);
}
