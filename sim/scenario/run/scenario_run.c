#include "sim/scenario/run/scenario_run.h"

#include <stdlib.h>

#include "sim/engine/status.h"
#include "sim/engine/status_printer.h"
#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/external_condition.h"
#include "sim/scenario/condition/variable_session.h"
#include "sim/scenario/run/fault_results.h"
#include "sim/scenario/run/outcome_json.h"
#include "sim/scenario/run/plant_runner.h"
#include "sim/scenario/run/result_text.h"
#include "sim/scenario/run/set_point_sockets.h"
#include "sim/scenario/run/trace_log.h"
#include "sim/util/log.h"
#include "sim/util/text/json_text.h"

/* In a test, no wait goes on for ever. */
#define TEST_WAIT_TIMEOUT_NS (60 * NS_PER_S)

enum {
    EVENTS_SHOWN = 12,
    LINES_SHOWN = 6,
    MOST_KEPT = 10000
};

/* A sequence, with its request to judge an external condition. It has one request at a time. */
struct step_runner {
    struct scenario_run *run;
    struct step_sequence sequence; /* the bus thread's */

    /* From the bus thread. */
    struct watch request;
    atomic_bool asked;

    /* To it. */
    _Atomic int64_t answer_ns, uncertainty_ns;
    atomic_bool answered;

    struct external_condition external;
    struct status_request *status;
};

enum {
    MAIN_RUNNER,
    MEANWHILE_RUNNER,
    RUNNER_COUNT
};

struct scenario_run {
    struct plugin plugin;
    struct scenario *scenario;
    const struct plan *plan;
    enum scenario_run_kind kind;
    struct step_runner runners[RUNNER_COUNT];

    /* From the bus thread. The first failure counts. */
    struct ring outcomes;
    struct step_outcome outcome_slots[512], failed;
    const struct step_runner *failed_runner;
    uint64_t frames_in; /* until the failure */
    atomic_bool has_failed, finished;

    struct fault_results faults;
    struct child master;
    struct variable_session *plc;
    struct status_printer printer; /* of a live run */
    json_t *expectations, *statuses, *failure;
    size_t event_count;
    struct event events[EVENTS_SHOWN];
};

static void report(void *owner, const struct step_outcome *outcome)
{
    const struct step_runner *runner = owner;
    struct scenario_run *run = runner->run;
    const struct bench *bench = run->plugin.engine->bench;

    if (atomic_load(&run->has_failed)) {
        return;
    }
    if (!outcome->passed) {
        run->failed = *outcome;
        run->failed_runner = runner;
        run->frames_in = bench->chain.frames + bench->can.received;
        atomic_store(&run->has_failed, true);
    } else if (runner == &run->runners[MAIN_RUNNER]) {
        ring_push(&run->outcomes, outcome);
    }
    engine_wake_service(run->plugin.engine);
}

/* This is called again at the deadline, because in virtual time nothing else wakes the service. */
static void ask(void *owner, const struct watch *watch)
{
    struct step_runner *runner = owner;

    if (watch->poll_ns == watch->deadline_ns) {
        runner->request = *watch;
        atomic_store(&runner->asked, true);
    }
    engine_wake_service(runner->run->plugin.engine);
}

static void finish(void *owner, int64_t now_ns)
{
    struct scenario_run *run = ((struct step_runner *)owner)->run;

    /* Outside a test, the faults go on after the last step. */
    if (run->kind == SCENARIO_RUN_TEST) {
        fault_results_close(&run->faults, &run->plugin.engine->bench->injector, now_ns);
    }
    atomic_store(&run->finished, true);
    engine_wake_service(run->plugin.engine);
}

static int64_t take_answers(struct plugin *plugin, int64_t now_ns)
{
    struct scenario_run *run = (struct scenario_run *)plugin;

    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        struct step_runner *runner = &run->runners[i];

        if (atomic_load(&runner->answered)) {
            atomic_store(&runner->answered, false);
            runner->sequence.watch.uncertainty_ns = atomic_load(&runner->uncertainty_ns);
            watch_answer(&runner->sequence.executor->watcher, &runner->sequence.watch,
                         atomic_load(&runner->answer_ns), now_ns);
        }
    }
    return TIME_NEVER;
}

static void answer(struct step_runner *runner, int64_t met_ns)
{
    atomic_store(&runner->answer_ns, met_ns);
    atomic_store(&runner->answered, true);
    engine_wake_bus(runner->run->plugin.engine);
}

static void check_external(void *owner)
{
    struct scenario_run *run = owner;

    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        struct step_runner *runner = &run->runners[i];

        if (external_condition_check(&runner->external)) {
            atomic_store(&runner->uncertainty_ns, runner->external.uncertainty_ns);
            answer(runner, runner->external.met_ns);
        }
    }
}

static void keep(json_t *list, json_t *item)
{
    if (json_array_size(list) < MOST_KEPT) {
        json_array_append(list, item);
    }
    json_decref(item);
}

static void show_status(void *owner, json_t *status)
{
    struct step_runner *runner = owner;
    struct scenario_run *run = runner->run;

    if (run->kind == SCENARIO_RUN_TEST) {
        keep(run->statuses, status);
    } else if (status) {
        status_printer_print(&run->printer, status);
    }
    status_request_free(runner->status);
    runner->status = NULL;
    answer(runner, engine_now(run->plugin.engine));
}

static void take_request(struct step_runner *runner)
{
    struct scenario_run *run = runner->run;

    atomic_store(&runner->asked, false);
    if (runner->request.condition.type != &status_condition) {
        external_condition_open(&runner->external, &runner->request);
        return;
    }
    runner->status = status_request(run->plugin.engine, run->plan, show_status, runner);
    atomic_store(&runner->asked, !runner->status);
}

static void on_event(struct plugin *plugin, const struct event *event)
{
    struct scenario_run *run = (struct scenario_run *)plugin;

    if (atomic_load(&run->has_failed) ? event->time_ns <= run->failed.time_ns
                                      : !atomic_load(&run->finished)) {
        run->events[run->event_count++ % EVENTS_SHOWN] = *event;
    }
}

json_t *scenario_run_failure(struct scenario_run *run, long line, const char *expected,
                             const char *happened)
{
    const size_t count = run->event_count;
    json_t *events = json_array();

    for (size_t i = count - min_size(count, EVENTS_SHOWN); i < count; i++) {
        const struct event *event = &run->events[i % EVENTS_SHOWN];

        json_array_append_new(events, json_printf("%10.6f %s: %s", ns_to_s(event->time_ns),
                                                  event->source, event_describe(event).text));
    }
    return json_pack("{so sI so so so s[] so so}", "file", json_text(run->scenario->path), "line",
                     (json_int_t)line, "time_s", json_seconds(engine_now(run->plugin.engine)),
                     "expected", json_text(expected), "happened", json_text(happened), "notes",
                     "events", events, "output",
                     output_lines_tail(&run->master.printed, LINES_SHOWN));
}

static void add_notes(const struct scenario_run *run, json_t *notes)
{
    const struct step *step = run->failed.step;
    const bool ran_out = !step_is_action(step) && step->watch.mode == EXPECT_WITHIN;

    if (step->definition_path) {
        char place[DESCRIPTION_SIZE];

        snprintf(place, sizeof place, "the step that failed is at %s:%ld", step->definition_path,
                 step->definition_line);
        json_array_append_new(notes, json_text(place));
    }
    if (run->frames_in == 0) {
        json_array_append_new(notes, json_text("no frame has come from the master"));
    }
    if (ran_out && step->watch.time_parameter) {
        json_array_append_new(notes,
                              json_printf("if your master may take longer, raise the parameter %s",
                                          step->watch.time_parameter));
    }
}

static void note_failure(struct scenario_run *run)
{
    const struct step_outcome *failed = &run->failed;
    json_t *outcome = outcome_json(failed, run->failed_runner->external.happened);

    run->failure = scenario_run_failure(run, failed->step->line, json_text_at(outcome, "expected"),
                                        json_text_at(outcome, "happened"));
    json_object_set_new(run->failure, "file", json_text(failed->step->path));
    json_object_set_new(run->failure, "time_s", json_seconds(failed->time_ns));
    add_notes(run, json_object_get(run->failure, "notes"));
    json_array_append_new(run->expectations, outcome);
}

/* A test leaves a failed expectation to its caller. */
static void fail_engine(struct scenario_run *run)
{
    const struct step *step = run->failed.step;
    struct problem *problem = &run->plugin.engine->failure;
    const bool is_bench_error = step_is_action(step);

    if (run->kind == SCENARIO_RUN_LIVE && !is_bench_error) {
        terminal_print_failure(stderr, run->failure, "");
    }
    if (run->kind == SCENARIO_RUN_LIVE || is_bench_error) {
        fail_bench(problem, "%s",
                   is_bench_error ? json_text_at(run->failure, "happened")
                                  : "the expectation has failed");
        fail_at_line(problem, step->path, step->line);
        problem->status = is_bench_error ? EXIT_BENCH : EXIT_EXPECTATION;
    }
}

static void take_outcomes(struct scenario_run *run)
{
    struct step_outcome outcome;

    while (ring_pop(&run->outcomes, &outcome)) {
        json_t *item = outcome_json(&outcome, "");
        char text[2 * DESCRIPTION_SIZE];

        if (run->kind == SCENARIO_RUN_LIVE && !run->plugin.engine->quiet) {
            terminal_format_expectation(item, text, sizeof text);
            log_note("%s:%ld: %s", outcome.step->path, outcome.step->line, text);
        }
        if (run->kind == SCENARIO_RUN_TEST) {
            keep(run->expectations, json_incref(item));
        }
        json_decref(item);
    }
}

static void service_poll(struct plugin *plugin)
{
    struct scenario_run *run = (struct scenario_run *)plugin;
    const struct step *stalled_trace = steps_feed_traces(&run->scenario->steps);
    bool finished = atomic_load(&run->finished);
    /* Read before the failure: the question of an `after` step replaces the failure's reason. */
    const bool asked[RUNNER_COUNT] = {atomic_load(&run->runners[MAIN_RUNNER].asked),
                                      atomic_load(&run->runners[MEANWHILE_RUNNER].asked)};
    const bool has_failed = atomic_load(&run->has_failed);

    if (stalled_trace) {
        fail_bench(&plugin->engine->failure, "the trace was changed, or could not be read in time");
        fail_at_line(&plugin->engine->failure, stalled_trace->path, stalled_trace->line);
    }
    traces_log_starts(plugin->engine, run->plan, &run->scenario->steps);
    line_writer_send(&run->printer.output, 0);
    take_outcomes(run);
    if (has_failed && !run->failure) {
        note_failure(run);
    }
    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        if (asked[i]) {
            take_request(&run->runners[i]);
        }
    }
    variable_session_poll(run->plc);
    check_external(run);
    finished = finished && variable_session_may_end(run->plc);
    if (finished && has_failed && plugin->engine->failure.status == EXIT_DONE) {
        fail_engine(run);
    }
    if (stalled_trace || (finished && (has_failed || run->kind == SCENARIO_RUN_TEST))) {
        engine_stop(plugin->engine);
    }
}

/* A command that cannot be run has stopped the engine at its step. */
static void locate_command_error(struct scenario_run *run)
{
    struct problem *failure = &run->plugin.engine->failure;

    for (size_t i = RUNNER_COUNT; i-- > 0;) {
        const struct step *step = run->runners[i].sequence.current;

        if (run->runners[i].external.open && failure->status == EXIT_USAGE) {
            fail_at_line(failure, step->path, step->line);
        }
    }
}

/* After the bus thread has ended. */
static json_t *list_faults(struct scenario_run *run)
{
    struct engine *engine = run->plugin.engine;

    fault_results_close(&run->faults, &engine->bench->injector, engine_now(engine));
    return fault_results_json(&run->faults, run->plan);
}

const struct step *scenario_run_failed_step(const struct scenario_run *run)
{
    return atomic_load(&run->has_failed) ? run->failed.step : NULL;
}

const struct step *scenario_run_conclude(struct scenario_run *run, json_t *result)
{
    locate_command_error(run);
    json_object_set(result, "expectations", run->expectations);
    json_object_set(result, "statuses", run->statuses);
    json_object_set_new(result, "faults", list_faults(run));
    if (run->failure) {
        json_object_set(result, "failure", run->failure);
    }
    return run->failure || atomic_load(&run->finished) ? NULL
                                                       : run->runners[MAIN_RUNNER].sequence.current;
}

const char *scenario_run_plc_error(const struct scenario_run *run)
{
    return run->plc->error.status != EXIT_DONE ? run->plc->error.text : NULL;
}

struct child *scenario_run_master(struct scenario_run *run)
{
    return &run->master;
}

static void close_run(struct plugin *plugin)
{
    struct scenario_run *run = (struct scenario_run *)plugin;

    if (run->kind == SCENARIO_RUN_LIVE && run->faults.count > 0) {
        json_t *faults = list_faults(run);

        fault_results_warn(faults);
        json_decref(faults);
    }
    if (run->kind == SCENARIO_RUN_LIVE && scenario_run_plc_error(run)) {
        plugin->engine->failure = run->plc->error;
    }
    fault_results_release(&run->faults);
    locate_command_error(run);
    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        external_condition_close(&run->runners[i].external);
        status_request_free(run->runners[i].status);
    }
    status_printer_close(&run->printer, &plugin->engine->failure);
    output_lines_clear(&run->master.printed);
    json_decref(run->expectations);
    json_decref(run->statuses);
    json_decref(run->failure);
}

static bool is_any_condition(const struct condition *condition)
{
    return condition->type != &time_condition;
}

static bool open_sockets(struct engine *engine, struct scenario *scenario, struct problem *problem)
{
    struct set_point_sockets *set_points = set_point_sockets_of(engine, problem);
    long line = 0;

    return set_points && (set_point_sockets_open(set_points, &scenario->steps, &line, problem) ||
                          fail_at_line(problem, scenario->path, line));
}

static void init_runner(struct step_runner *runner, struct scenario_run *run)
{
    runner->run = run;
    runner->external.engine = run->plugin.engine;
    runner->external.master = &run->master;
    runner->external.plc = run->plc;
    runner->external.command.changed = check_external;
    runner->external.command.owner = run;
    runner->sequence = (struct step_sequence){
        .steps = &run->scenario->steps,
        .timeout_ns = run->kind == SCENARIO_RUN_TEST ? TEST_WAIT_TIMEOUT_NS : TIME_NEVER,
        .report = report,
        .ask = ask,
        .finish = finish,
        .owner = runner};
}

struct executor_plugin {
    struct plugin plugin;
    struct step_executor *executor;
};

static void close_executor(struct plugin *plugin)
{
    free(((struct executor_plugin *)plugin)->executor);
}

static int64_t host_time_of(const void *engine)
{
    return engine_now(engine);
}

struct step_executor *shared_executor_of(struct engine *engine, struct problem *problem)
{
    static const struct plugin hooks = {.close = close_executor};
    struct executor_plugin *shared = engine_find_plugin(engine, close_executor);

    if (!shared && (shared = engine_add_plugin(engine, sizeof *shared, &hooks, problem))) {
        shared->executor = step_executor_create(engine->bench);
    }
    if (!shared || !shared->executor) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    shared->executor->watcher.host = (struct host_clock){host_time_of, engine};
    return shared->executor;
}

struct variable_session *scenario_connect_plc(struct engine *engine,
                                              const struct scenario *scenario, bool starts_master,
                                              struct problem *problem)
{
    const struct steps *steps = &scenario->steps;
    struct variable_session *session = variable_session_of(engine, problem);

    if (!session || session->url) {
        return session;
    }
    for (size_t i = 0; i < steps->count; i++) {
        const struct step *step = &steps->list[i];
        const struct condition *condition = step_condition(step);

        if (condition && condition->variable &&
            !variable_session_add(session, &scenario->plc, condition, step_definition_path(step),
                                  step_definition_line(step), problem)) {
            return NULL;
        }
    }
    return variable_session_connect(session, starts_master, problem) ? session : NULL;
}

struct scenario_run *scenario_run_attach(struct engine *engine, struct scenario *scenario,
                                         const struct plan *plan, enum scenario_run_kind kind,
                                         struct problem *problem)
{
    static const struct plugin hooks = {.work = take_answers,
                                        .service_poll = service_poll,
                                        .on_event = on_event,
                                        .close = close_run};
    struct variable_session *plc = scenario_connect_plc(engine, scenario, false, problem);
    struct step_executor *executor = plc ? shared_executor_of(engine, problem) : NULL;
    struct scenario_run *run =
        executor && open_sockets(engine, scenario, problem) &&
                plant_runner_attach(engine, &scenario->steps, kind == SCENARIO_RUN_LIVE, problem)
            ? engine_add_plugin(engine, sizeof *run, &hooks, problem)
            : NULL;

    if (!run) {
        return NULL;
    }
    run->scenario = scenario;
    run->plan = plan;
    run->plc = plc;
    plc->master = &run->master;
    plc->changed = check_external;
    plc->owner = run;
    run->kind = kind;
    run->outcomes = RING_OVER(run->outcome_slots);
    run->expectations = json_array();
    run->statuses = json_array();
    run->master.changed = check_external;
    run->master.owner = run;
    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        init_runner(&run->runners[i], run);
    }

    struct step_sequence *sequence = &run->runners[MAIN_RUNNER].sequence;

    sequence->meanwhile = &run->runners[MEANWHILE_RUNNER].sequence;
    if ((kind == SCENARIO_RUN_LIVE &&
         line_writer_open_fd(&run->printer.output, STDOUT_FILENO) != 0) ||
        !fault_results_open(&run->faults, &scenario->steps)) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    if (steps_find(&scenario->steps, is_any_condition)) {
        watcher_observe(&executor->watcher);
    }
    sequence_start(sequence, executor, 0);
    return run;
}
