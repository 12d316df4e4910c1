#include "sim/scenario/performance.h"

#include <stdlib.h>

#include "sim/control/status.h"
#include "sim/output/log.h"
#include "sim/output/status_printer.h"
#include "sim/process/inquiry.h"
#include "sim/report/terminal.h"
#include "sim/scenario/fault_account.h"
#include "sim/scenario/hosted_director.h"
#include "sim/scenario/outcome_json.h"
#include "sim/scenario/set_points.h"
#include "sim/text/json_text.h"
#include "sim/watch/condition_table.h"

/* In a test, no wait goes on for ever. */
#define TEST_PATIENCE_NS (60 * NS_PER_S)

enum {
    EVENTS_SHOWN = 12,
    LINES_SHOWN = 6,
    MOST_KEPT = 10000
};

/* A sequence, with its question about something outside the bench. It has one at a time. */
struct step_runner {
    struct performance *performance;
    struct sequence sequence; /* the bus thread's */

    /* From the bus thread. */
    struct watch question;
    atomic_bool asked;

    /* To it. */
    _Atomic int64_t answer_ns;
    atomic_bool answered;

    struct inquiry inquiry;
    struct status_request *status;
};

enum {
    MAIN_RUNNER,
    MEANWHILE_RUNNER,
    RUNNER_COUNT
};

struct performance {
    struct plug plug;
    struct scenario *scenario;
    const struct plan *plan;
    enum performance_kind kind;
    struct step_runner runners[RUNNER_COUNT];

    /* From the bus thread. The first failure counts. */
    struct ring outcomes;
    struct outcome outcome_slots[512], failed;
    const struct step_runner *failed_runner;
    uint64_t frames_in; /* until the failure */
    atomic_bool has_failed, finished;

    struct fault_account faults;
    struct child master;
    struct status_printer printer; /* of a live performance */
    json_t *expectations, *statuses, *failure;
    size_t event_count;
    struct event events[EVENTS_SHOWN];
};

static void report(void *owner, const struct outcome *outcome)
{
    const struct step_runner *runner = owner;
    struct performance *performance = runner->performance;
    const struct bench *bench = performance->plug.engine->bench;

    if (atomic_load(&performance->has_failed)) {
        return;
    }
    if (!outcome->passed) {
        performance->failed = *outcome;
        performance->failed_runner = runner;
        performance->frames_in = bench->chain.frames + bench->can.received;
        atomic_store(&performance->has_failed, true);
    } else if (runner == &performance->runners[MAIN_RUNNER]) {
        ring_push(&performance->outcomes, outcome);
    }
    engine_wake_service(performance->plug.engine);
}

/* It is asked again at the deadline, which in virtual time nothing else would mark. */
static void ask(void *owner, const struct watch *watch)
{
    struct step_runner *runner = owner;

    if (watch->look_ns == watch->deadline_ns) {
        runner->question = *watch;
        atomic_store(&runner->asked, true);
    }
    engine_wake_service(runner->performance->plug.engine);
}

static void finish(void *owner, int64_t now_ns)
{
    struct performance *performance = ((struct step_runner *)owner)->performance;

    /* Outside a test, the faults go on after the last step. */
    if (performance->kind == PERFORMANCE_TEST) {
        fault_account_close(&performance->faults, &performance->plug.engine->bench->injector,
                            now_ns);
    }
    atomic_store(&performance->finished, true);
    engine_wake_service(performance->plug.engine);
}

static int64_t take_answers(struct plug *plug, int64_t now_ns)
{
    struct performance *performance = (struct performance *)plug;

    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        struct step_runner *runner = &performance->runners[i];

        if (atomic_load(&runner->answered)) {
            atomic_store(&runner->answered, false);
            watch_answer(&runner->sequence.director->watcher, &runner->sequence.watch,
                         atomic_load(&runner->answer_ns), now_ns);
        }
    }
    return TIME_NEVER;
}

static void answer(struct step_runner *runner, int64_t met_ns)
{
    atomic_store(&runner->answer_ns, met_ns);
    atomic_store(&runner->answered, true);
    engine_wake_bus(runner->performance->plug.engine);
}

static void review(void *owner)
{
    struct performance *performance = owner;

    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        struct step_runner *runner = &performance->runners[i];

        if (inquiry_review(&runner->inquiry)) {
            answer(runner, runner->inquiry.met_ns);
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
    struct performance *performance = runner->performance;

    if (performance->kind == PERFORMANCE_TEST) {
        keep(performance->statuses, status);
    } else if (status) {
        status_printer_print(&performance->printer, status);
    }
    status_request_free(runner->status);
    runner->status = NULL;
    answer(runner, engine_now(performance->plug.engine));
}

static void take_question(struct step_runner *runner)
{
    struct performance *performance = runner->performance;

    atomic_store(&runner->asked, false);
    if (runner->question.condition.type != &status_condition) {
        inquiry_open(&runner->inquiry, &runner->question);
        return;
    }
    runner->status =
        status_request(performance->plug.engine, performance->plan, show_status, runner);
    atomic_store(&runner->asked, !runner->status);
}

static void hear(struct plug *plug, const struct event *event)
{
    struct performance *performance = (struct performance *)plug;

    if (atomic_load(&performance->has_failed) ? event->time_ns <= performance->failed.time_ns
                                              : !atomic_load(&performance->finished)) {
        performance->events[performance->event_count++ % EVENTS_SHOWN] = *event;
    }
}

json_t *performance_failure(struct performance *performance, long line, const char *expected,
                            const char *happened)
{
    const size_t count = performance->event_count;
    json_t *events = json_array();

    for (size_t i = count - min_size(count, EVENTS_SHOWN); i < count; i++) {
        const struct event *event = &performance->events[i % EVENTS_SHOWN];
        char text[256];

        event_describe(event, text, sizeof text);
        json_array_append_new(
            events, json_printf("%10.6f %s: %s", ns_to_s(event->time_ns), event->source, text));
    }
    return json_pack(
        "{so sI so so so s[] so so}", "file", json_text(performance->scenario->path), "line",
        (json_int_t)line, "time_s", json_seconds(engine_now(performance->plug.engine)), "expected",
        json_text(expected), "happened", json_text(happened), "notes", "events", events, "output",
        transcript_tail(&performance->master.transcript, LINES_SHOWN));
}

static void add_notes(const struct performance *performance, json_t *notes)
{
    const struct step *step = performance->failed.step;
    const bool ran_out = step->kind != STEP_FAULT && step->watch.manner == MANNER_WITHIN;

    if (step->definition_path) {
        char place[WORDS_SIZE];

        snprintf(place, sizeof place, "the step that failed is at %s:%ld", step->definition_path,
                 step->definition_line);
        json_array_append_new(notes, json_text(place));
    }
    if (performance->frames_in == 0) {
        json_array_append_new(notes, json_text("no frame has come from the master"));
    }
    if (ran_out && step->watch.time_parameter) {
        json_array_append_new(notes,
                              json_printf("if your master may take longer, raise the parameter %s",
                                          step->watch.time_parameter));
    }
}

static void note_failure(struct performance *performance)
{
    const struct outcome *failed = &performance->failed;
    json_t *outcome = outcome_json(failed, performance->failed_runner->inquiry.happened);

    performance->failure =
        performance_failure(performance, failed->step->line, json_text_at(outcome, "expected"),
                            json_text_at(outcome, "happened"));
    json_object_set_new(performance->failure, "file", json_text(failed->step->path));
    json_object_set_new(performance->failure, "time_s", json_seconds(failed->time_ns));
    add_notes(performance, json_object_get(performance->failure, "notes"));
    json_array_append_new(performance->expectations, outcome);
}

/* A test leaves a failed expectation to its caller. */
static void fail_engine(struct performance *performance)
{
    const struct step *step = performance->failed.step;
    struct problem *problem = &performance->plug.engine->failure;
    const bool no_room = step->kind == STEP_FAULT;

    if (performance->kind == PERFORMANCE_LIVE && !no_room) {
        terminal_print_failure(stderr, performance->failure, "");
    }
    if (performance->kind == PERFORMANCE_LIVE || no_room) {
        fail_bench(problem, "%s",
                   no_room ? json_text_at(performance->failure, "happened")
                           : "the expectation has failed");
        fail_at_line(problem, step->path, step->line);
        problem->status = no_room ? EXIT_BENCH : EXIT_EXPECTATION;
    }
}

static void take_outcomes(struct performance *performance)
{
    struct outcome outcome;

    while (ring_pop(&performance->outcomes, &outcome)) {
        json_t *item = outcome_json(&outcome, "");
        char text[2 * WORDS_SIZE];

        if (performance->kind == PERFORMANCE_LIVE && !performance->plug.engine->quiet) {
            terminal_word_expectation(item, text, sizeof text);
            log_note("%s:%ld: %s", outcome.step->path, outcome.step->line, text);
        }
        if (performance->kind == PERFORMANCE_TEST) {
            keep(performance->expectations, json_incref(item));
        }
        json_decref(item);
    }
}

static void tend(struct plug *plug)
{
    struct performance *performance = (struct performance *)plug;
    const struct step *starved = steps_feed_traces(&performance->scenario->steps);
    const bool finished = atomic_load(&performance->finished);
    /* Read before the failure: the question of an `after` step replaces the failure's reason. */
    const bool asked[RUNNER_COUNT] = {atomic_load(&performance->runners[MAIN_RUNNER].asked),
                                      atomic_load(&performance->runners[MEANWHILE_RUNNER].asked)};
    const bool has_failed = atomic_load(&performance->has_failed);

    if (starved) {
        fail_bench(&plug->engine->failure, "the trace was changed, or could not be read in time");
        fail_at_line(&plug->engine->failure, starved->path, starved->line);
    }
    status_printer_tend(&performance->printer);
    take_outcomes(performance);
    if (has_failed && !performance->failure) {
        note_failure(performance);
    }
    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        if (asked[i]) {
            take_question(&performance->runners[i]);
        }
    }
    review(performance);
    if (finished && has_failed && plug->engine->failure.status == EXIT_DONE) {
        fail_engine(performance);
    }
    if (starved || (finished && (has_failed || performance->kind == PERFORMANCE_TEST))) {
        engine_stop(plug->engine);
    }
}

/* A command that cannot be run has stopped the engine at its step. */
static void blame_command(struct performance *performance)
{
    struct problem *failure = &performance->plug.engine->failure;

    for (size_t i = RUNNER_COUNT; i-- > 0;) {
        const struct step *step = performance->runners[i].sequence.current;

        if (performance->runners[i].inquiry.open && failure->status == EXIT_USAGE) {
            fail_at_line(failure, step->path, step->line);
        }
    }
}

/* After the bus thread has ended. */
static json_t *list_faults(struct performance *performance)
{
    struct engine *engine = performance->plug.engine;

    fault_account_close(&performance->faults, &engine->bench->injector, engine_now(engine));
    return fault_account_json(&performance->faults, performance->plan);
}

const struct step *performance_failed_step(const struct performance *performance)
{
    return atomic_load(&performance->has_failed) ? performance->failed.step : NULL;
}

const struct step *performance_conclude(struct performance *performance, json_t *result)
{
    blame_command(performance);
    json_object_set(result, "expectations", performance->expectations);
    json_object_set(result, "statuses", performance->statuses);
    json_object_set_new(result, "faults", list_faults(performance));
    if (performance->failure) {
        json_object_set(result, "failure", performance->failure);
    }
    return performance->failure || atomic_load(&performance->finished)
               ? NULL
               : performance->runners[MAIN_RUNNER].sequence.current;
}

struct child *performance_master(struct performance *performance)
{
    return &performance->master;
}

static void close_performance(struct plug *plug)
{
    struct performance *performance = (struct performance *)plug;

    if (performance->kind == PERFORMANCE_LIVE && performance->faults.count > 0) {
        json_t *faults = list_faults(performance);

        fault_account_warn(faults);
        json_decref(faults);
    }
    fault_account_release(&performance->faults);
    blame_command(performance);
    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        inquiry_close(&performance->runners[i].inquiry);
        status_request_free(performance->runners[i].status);
    }
    status_printer_close(&performance->printer, &plug->engine->failure);
    transcript_clear(&performance->master.transcript);
    json_decref(performance->expectations);
    json_decref(performance->statuses);
    json_decref(performance->failure);
    free(performance);
}

static bool is_any_condition(const struct condition *condition)
{
    return condition->type != &time_condition;
}

static bool open_sockets(struct engine *engine, struct scenario *scenario, struct problem *problem)
{
    struct set_points *set_points = set_points_of(engine, problem);
    long line = 0;

    return set_points && (set_points_open(set_points, &scenario->steps, &line, problem) ||
                          fail_at_line(problem, scenario->path, line));
}

static void init_runner(struct step_runner *runner, struct performance *performance)
{
    runner->performance = performance;
    runner->inquiry.engine = performance->plug.engine;
    runner->inquiry.master = &performance->master;
    runner->inquiry.command.changed = review;
    runner->inquiry.command.owner = performance;
    runner->sequence = (struct sequence){
        .steps = &performance->scenario->steps,
        .patience_ns = performance->kind == PERFORMANCE_TEST ? TEST_PATIENCE_NS : TIME_NEVER,
        .report = report,
        .ask = ask,
        .finish = finish,
        .owner = runner};
}

struct performance *performance_attach(struct engine *engine, struct scenario *scenario,
                                       const struct plan *plan, enum performance_kind kind,
                                       struct problem *problem)
{
    static const struct plug hooks = {
        .work = take_answers, .tend = tend, .hear = hear, .close = close_performance};
    struct director *director = director_in(engine);
    struct performance *performance =
        (director || fail_bench(problem, "out of memory")) &&
                open_sockets(engine, scenario, problem)
            ? engine_plug(engine, sizeof *performance, &hooks, problem)
            : NULL;

    if (!performance || !director) {
        return NULL;
    }
    performance->scenario = scenario;
    performance->plan = plan;
    performance->kind = kind;
    performance->outcomes = RING_OVER(performance->outcome_slots);
    performance->expectations = json_array();
    performance->statuses = json_array();
    performance->master.changed = review;
    performance->master.owner = performance;
    for (size_t i = 0; i < RUNNER_COUNT; i++) {
        init_runner(&performance->runners[i], performance);
    }

    struct sequence *sequence = &performance->runners[MAIN_RUNNER].sequence;

    sequence->meanwhile = &performance->runners[MEANWHILE_RUNNER].sequence;
    if ((kind == PERFORMANCE_LIVE && outlet_open_stdout(&performance->printer.output) != 0) ||
        !fault_account_open(&performance->faults, &scenario->steps)) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    if (steps_find(&scenario->steps, is_any_condition)) {
        watcher_observe(&director->watcher);
    }
    sequence_start(sequence, director, 0);
    return performance;
}
