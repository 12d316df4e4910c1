#include "sim/runner/verdict.h"

#include <math.h>
#include <signal.h>

#include "sim/runner/bench_trouble.h"
#include "sim/runner/idle_faults.h"
#include "sim/text/json_text.h"
#include "sim/text/time_words.h"
#include "sim/watch/condition_table.h"

struct evidence {
    struct trial *trial;
    const struct scenario *scenario;
    struct performance *performance;
    const struct monitor *monitor;
};

void verdict_pronounce(struct trial *trial, enum verdict verdict, json_t *reason)
{
    static const char *const words[] = {"passed", "failed", "skipped", "error"};
    static const enum exit_status statuses[] = {EXIT_DONE, EXIT_EXPECTATION, EXIT_DONE, EXIT_BENCH};

    trial->verdict = verdict;
    trial->status = statuses[verdict];
    json_object_set_new(trial->result, "verdict", json_string(words[verdict]));
    if (verdict == VERDICT_ERROR) {
        json_object_del(trial->result, "failure");
    }
    if (reason) {
        json_object_set_new(trial->result, "reason", reason);
    }
}

/* The step's condition, if it asks for that to come about or to hold; or NULL. */
static const struct condition *wish_of(const struct step *step, const struct condition_type *type)
{
    const struct condition *condition = &step->watch.condition;

    return (step->kind == STEP_WAIT || step->kind == STEP_EXPECT) && condition->type == type &&
                   (step->watch.manner == MANNER_NEVER) == condition->negated
               ? condition
               : NULL;
}

static bool expects_exit(const struct steps *steps, int status)
{
    for (const struct step *step = steps->list; step < steps->list + steps->count; step++) {
        const struct condition *exit = wish_of(step, &exit_condition);

        if (exit && status >= exit->low && status <= exit->high) {
            return true;
        }
    }
    return false;
}

static bool expects_finding(const struct steps *steps, const char *id)
{
    for (const struct step *step = steps->list; step < steps->list + steps->count; step++) {
        const struct condition *finding = wish_of(step, &finding_condition);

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

static json_t *failure_at(const struct evidence *evidence, double time_s, const char *expected,
                          const char *happened)
{
    json_t *failure = performance_failure(
        evidence->performance, line_of(evidence->scenario->step_list), expected, happened);

    json_object_set_new(failure, "time_s", json_real(time_s));
    return failure;
}

static json_t *find_unexpected_exit(const struct evidence *evidence)
{
    const struct child *master = evidence->monitor->master;
    const char *signal_name = master->signal ? sigabbrev_np(master->signal) : NULL;
    char text[128];

    if (!master->exited || master->status == 0 ||
        expects_exit(&evidence->scenario->steps, master->status)) {
        return NULL;
    }
    if (signal_name) {
        snprintf(text, sizeof text, "it was ended by SIG%s", signal_name);
    } else {
        snprintf(text, sizeof text, "it exited with %d, and no step expects that", master->status);
    }
    return failure_at(evidence, ns_to_s(master->exit_ns),
                      has_crashed(master) ? "the master does not crash"
                                          : "the master does not exit with a failure",
                      text);
}

static json_t *find_unexpected_finding(const struct evidence *evidence)
{
    const json_t *findings = json_object_get(evidence->trial->result, "findings");
    char text[1024];

    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);

        if (!expects_finding(&evidence->scenario->steps, json_text_at(finding, "id"))) {
            snprintf(text, sizeof text, "finding %s, %s: the master %s",
                     json_text_at(finding, "id"), json_text_at(finding, "device"),
                     json_text_at(finding, "master_did"));
            return failure_at(evidence, json_number_at(finding, "time_s"),
                              "the audit finds nothing (--fail-on-findings)", text);
        }
    }
    return NULL;
}

static bool is_about_exit(const struct condition *condition)
{
    return condition->type == &exit_condition;
}

/* What fails a scenario beside its steps, or NULL. A crash says more than the step that it broke.
 */
static json_t *find_other_failure(const struct evidence *evidence, const struct step *unfinished)
{
    const struct options *options = evidence->trial->options;
    char time[TIME_WORDS_SIZE];
    char text[128];

    if (json_object_get(evidence->trial->result, "failure")) {
        return has_crashed(evidence->monitor->master) &&
                       !steps_find(&evidence->scenario->steps, is_about_exit)
                   ? find_unexpected_exit(evidence)
                   : NULL;
    }
    if (unfinished) {
        snprintf(text, sizeof text, "the scenario ends within its time limit of %s",
                 time_words(options->duration_ns, time));

        json_t *failure = performance_failure(evidence->performance, unfinished->line, text,
                                              "it was still at this step");

        json_object_set_new(failure, "file", json_text(unfinished->path));
        return failure;
    }

    json_t *failure = find_unexpected_exit(evidence);

    return failure || !options->fail_on_findings ? failure : find_unexpected_finding(evidence);
}

/* A finding or an exit does not end the scenario, so its failure may lie before the last step. */
static int64_t time_of_failure(const json_t *failure)
{
    return failure ? llround(json_number_at(failure, "time_s") * NS_PER_S) : TIME_NEVER;
}

static json_t *find_spoiler(const struct evidence *evidence, int64_t failed_ns)
{
    const struct child *master = evidence->monitor->master;
    const int64_t given_ns = evidence->trial->options->budget_ns;
    json_t *cause = bench_trouble_find(evidence->monitor, failed_ns);

    /* A step may run out of time long after the master has given up. */
    if (failed_ns != TIME_NEVER && master->exited && master->status != 0) {
        failed_ns = min_i64(failed_ns, master->exit_ns);
    }
    return cause ? cause
                 : bench_trouble_find_lateness(evidence->monitor,
                                               given_ns ? given_ns : evidence->scenario->budget_ns,
                                               failed_ns);
}

static json_t *word_exit(const struct child *master)
{
    return master->exited ? json_printf("the master had exited with %d at %.6f s", master->status,
                                        ns_to_s(master->exit_ns))
                          : NULL;
}

static void pronounce_pass(const struct evidence *evidence)
{
    struct trial *trial = evidence->trial;
    const struct child *master = evidence->monitor->master;
    json_t *reason = NULL;

    if (json_array_size(json_object_get(trial->result, "expectations")) == 0) {
        reason = json_text("it expects nothing of the master");
    } else if (!expects_exit(&evidence->scenario->steps, master->status)) {
        reason = word_exit(master);
    }
    verdict_pronounce(trial, VERDICT_PASSED, reason);
}

static void pronounce_failure(const struct evidence *evidence, const json_t *failure)
{
    json_t *notes = json_object_get(failure, "notes");

    json_array_append_new(notes, word_exit(evidence->monitor->master));
    idle_faults_add_notes(evidence->trial->result, notes);
    json_array_append_new(notes, bench_trouble_note_lateness(evidence->monitor->plug.engine));
    verdict_pronounce(evidence->trial, VERDICT_FAILED, NULL);
}

void verdict_judge(struct trial *trial, const struct scenario *scenario,
                   struct performance *performance, const struct monitor *monitor)
{
    const struct evidence evidence = {trial, scenario, performance, monitor};
    struct engine *engine = monitor->plug.engine;
    const struct step *unfinished = performance_conclude(performance, trial->result);

    json_object_set_new(trial->result, "duration_s", json_seconds(engine->reached_ns));
    engine_describe(engine, trial->result);
    if (engine->interrupted) {
        verdict_pronounce(trial, VERDICT_ERROR, json_text("it was stopped by a signal"));
        return;
    }

    json_t *other = find_other_failure(&evidence, unfinished);

    if (other) {
        json_object_set_new(trial->result, "failure", other);
    }

    const json_t *failure = json_object_get(trial->result, "failure");
    json_t *reason = find_spoiler(&evidence, time_of_failure(failure));

    trial->is_spoilt = reason != NULL;
    if (!reason && !trial->faults_are_optional) {
        reason = idle_faults_find_error(
            trial->result, other ? NULL : performance_failed_step(performance), monitor);
    }
    if (reason) {
        verdict_pronounce(trial, VERDICT_ERROR, reason);
    } else if (failure) {
        pronounce_failure(&evidence, failure);
    } else {
        pronounce_pass(&evidence);
    }
}
