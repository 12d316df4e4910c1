#include "sim/commands/test/verdict.h"

#include <math.h>
#include <signal.h>

#include "sim/commands/report/report.h"
#include "sim/commands/test/bench_trouble.h"
#include "sim/commands/test/faults_without_hits.h"
#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/run/plant_runner.h"
#include "sim/util/text/phrase.h"
#include "sim/virtual_time/shared_clock.h"

struct verdict_context {
    struct test_case *test;
    const struct scenario *scenario;
    struct scenario_run *run;
    const struct master_monitor *monitor;
};

void verdict_set(struct test_case *test, enum verdict verdict, json_t *reason)
{
    static const char *const words[] = {"passed", "failed", "skipped", "error"};
    static const enum exit_status statuses[] = {EXIT_DONE, EXIT_EXPECTATION, EXIT_DONE, EXIT_BENCH};

    test->verdict = verdict;
    test->status = statuses[verdict];
    json_object_set_new(test->result, "verdict", json_string(words[verdict]));
    if (verdict == VERDICT_ERROR) {
        json_object_del(test->result, "failure");
    }
    if (reason) {
        json_object_set_new(test->result, "reason", reason);
    }
}

/* The step's condition, if the step requires it to become or stay true; or NULL. */
static const struct condition *awaited_condition(const struct step *step,
                                                 const struct condition_type *type)
{
    const struct condition *condition = &step->watch.condition;

    return (step->kind == STEP_WAIT || step->kind == STEP_EXPECT) && condition->type == type &&
                   (step->watch.mode == EXPECT_NEVER) == condition->negated
               ? condition
               : NULL;
}

static bool expects_exit(const struct steps *steps, int status)
{
    for (const struct step *step = steps->list; step < steps->list + steps->count; step++) {
        const struct condition *exit = awaited_condition(step, &exit_condition);

        if (exit && status >= exit->low && status <= exit->high) {
            return true;
        }
    }
    return false;
}

static bool expects_finding(const struct steps *steps, const char *id)
{
    for (const struct step *step = steps->list; step < steps->list + steps->count; step++) {
        const struct condition *finding = awaited_condition(step, &finding_condition);

        if (finding && (finding->any || strcmp(finding->text, id) == 0)) {
            return true;
        }
    }
    return false;
}

static bool has_crashed(const struct child *master)
{
    return master->signal == SIGSEGV || master->signal == SIGABRT || master->signal == SIGBUS ||
           master->signal == SIGFPE || master->signal == SIGILL;
}

static json_t *failure_at(const struct verdict_context *context, double time_s,
                          const char *expected, const char *happened)
{
    json_t *failure = scenario_run_failure(context->run, line_of(context->scenario->step_list),
                                           expected, happened);

    json_object_set_new(failure, "time_s", json_real(time_s));
    return failure;
}

static json_t *find_unexpected_exit(const struct verdict_context *context)
{
    const struct child *master = context->monitor->master;
    const char *signal_name = master->signal ? sigabbrev_np(master->signal) : NULL;

    if (!master->exited || master->status == 0 ||
        expects_exit(&context->scenario->steps, master->status)) {
        return NULL;
    }
    return failure_at(
        context, ns_to_s(master->exit_ns),
        has_crashed(master) ? "the master does not crash"
                            : "the master does not exit with a failure",
        signal_name
            ? phrase_of("it was ended by SIG%s", signal_name).text
            : phrase_of("it exited with %d, and no step expects that", master->status).text);
}

static json_t *find_unexpected_finding(const struct verdict_context *context)
{
    char text[1024];

    FOR_EACH_AT (finding, context->test->result, "findings") {
        if (!expects_finding(&context->scenario->steps, json_text_at(finding, "id"))) {
            snprintf(text, sizeof text, "finding %s, %s: the master %s",
                     json_text_at(finding, "id"), json_text_at(finding, "device"),
                     json_text_at(finding, "master_did"));
            return failure_at(context, json_number_at(finding, "time_s"),
                              "the audit finds nothing (--fail-on-findings)", text);
        }
    }
    return NULL;
}

bool is_about_exit(const struct condition *condition)
{
    return condition->type == &exit_condition;
}

/* A failure outside the steps, or NULL. A crash is reported instead of the step that it broke. */
static json_t *find_other_failure(const struct verdict_context *context,
                                  const struct step *unfinished)
{
    const struct options *options = context->test->options;

    if (json_object_get(context->test->result, "failure")) {
        return has_crashed(context->monitor->master) &&
                       !steps_find(&context->scenario->steps, is_about_exit)
                   ? find_unexpected_exit(context)
                   : NULL;
    }
    if (unfinished) {
        const struct phrase expected = phrase_of("the scenario ends within its time limit of %s",
                                                 format_time(options->duration_ns).text);
        json_t *failure = scenario_run_failure(context->run, unfinished->line, expected.text,
                                               "it was still at this step");

        json_object_set_new(failure, "file", json_text(unfinished->path));
        return failure;
    }

    json_t *failure = find_unexpected_exit(context);

    return failure || !options->fail_on_findings ? failure : find_unexpected_finding(context);
}

/* A finding or an exit does not end the scenario, so its failure may lie before the last step. */
static int64_t time_of_failure(const json_t *failure)
{
    return failure ? llround(json_number_at(failure, "time_s") * NS_PER_S) : TIME_NEVER;
}

static json_t *find_bench_error(const struct verdict_context *context, int64_t failed_ns)
{
    const struct child *master = context->monitor->master;
    const int64_t given_ns = context->test->options->budget_ns;
    json_t *cause = bench_trouble_find(context->monitor, failed_ns);

    /* A step may run out of time long after the master has given up. */
    if (failed_ns != TIME_NEVER && master->exited && master->status != 0) {
        failed_ns = min_i64(failed_ns, master->exit_ns);
    }
    return cause ? cause
                 : bench_trouble_find_lateness(context->monitor,
                                               given_ns ? given_ns : context->scenario->budget_ns,
                                               failed_ns);
}

static json_t *describe_exit(const struct child *master)
{
    return master->exited ? json_printf("the master had exited with %d at %.6f s", master->status,
                                        ns_to_s(master->exit_ns))
                          : NULL;
}

static void set_passed(const struct verdict_context *context)
{
    struct test_case *test = context->test;
    const struct child *master = context->monitor->master;
    json_t *reason = NULL;

    if (json_array_size(json_object_get(test->result, "expectations")) == 0) {
        reason = json_text("it expects nothing of the master");
    } else if (!expects_exit(&context->scenario->steps, master->status)) {
        reason = describe_exit(master);
    }
    verdict_set(test, VERDICT_PASSED, reason);
}

static void set_failed(const struct verdict_context *context, const json_t *failure)
{
    json_t *notes = json_object_get(failure, "notes");

    json_array_append_new(notes, describe_exit(context->monitor->master));
    faults_without_hits_add_notes(context->test->result, notes);
    json_array_append_new(notes, bench_trouble_note_lateness(context->monitor->plugin.engine));
    verdict_set(context->test, VERDICT_FAILED, NULL);
}

void verdict_judge(struct test_case *test, const struct scenario *scenario,
                   struct scenario_run *run, const struct master_monitor *monitor)
{
    const struct verdict_context context = {test, scenario, run, monitor};
    struct engine *engine = monitor->plugin.engine;
    const struct step *unfinished = scenario_run_conclude(run, test->result);

    json_object_set_new(test->result, "duration_s", json_seconds(engine->reached_ns));
    engine_describe(engine, test->result);
    if (engine->interrupted) {
        verdict_set(test, VERDICT_ERROR, json_text("it was stopped by a signal"));
        return;
    }

    json_t *plant_error =
        plant_runner_error(engine, time_of_failure(json_object_get(test->result, "failure")));

    if (plant_error) {
        test->can_retry = !engine->virtual_time;
        verdict_set(test, VERDICT_ERROR, plant_error);
        return;
    }
    if (shared_clock_error(engine)) {
        verdict_set(test, VERDICT_ERROR, json_text(shared_clock_error(engine)));
        return;
    }
    if (scenario_run_plc_error(run) && !json_object_get(test->result, "failure")) {
        test->can_retry = !engine->virtual_time;
        verdict_set(test, VERDICT_ERROR, json_text(scenario_run_plc_error(run)));
        return;
    }

    json_t *other = find_other_failure(&context, unfinished);

    if (other) {
        json_object_set_new(test->result, "failure", other);
    }

    const json_t *failure = json_object_get(test->result, "failure");
    json_t *reason = find_bench_error(&context, time_of_failure(failure));

    test->can_retry = reason != NULL;
    if (!reason && !test->faults_are_optional) {
        reason = faults_without_hits_find_error(
            test->result, other ? NULL : scenario_run_failed_step(run), monitor);
    }
    if (reason) {
        verdict_set(test, VERDICT_ERROR, reason);
    } else if (failure) {
        set_failed(&context, failure);
    } else {
        set_passed(&context);
    }
}
