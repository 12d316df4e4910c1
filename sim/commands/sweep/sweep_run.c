#include "sim/commands/sweep/sweep_run.h"

#include <signal.h>

static volatile sig_atomic_t signalled;

static void note_signal(int number)
{
    signalled = number;
}

/* An engine handles signals while it runs. Catch them between runs too, to save the report. */
static void catch_signals(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction noting = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    struct sigaction inherited;

    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        sigaction(numbers[i], NULL, &inherited);
        if (inherited.sa_handler != SIG_IGN) {
            sigaction(numbers[i], &noting, NULL);
        }
    }
}

void sweep_run_begin(struct sweep_run *batch)
{
    const struct options *options = batch->options;

    batch->report =
        json_pack("{ss sb so sI s[]}", "encsim", ENCSIM_VERSION, "virtual", options->virtual_time,
                  "file", json_text(batch->path), "seed", (json_int_t)options->seed, "spoilt_by");
    catch_signals();
}

bool sweep_run_abort(struct sweep_run *batch, const struct problem *problem)
{
    batch->status = problem_report(problem);
    json_object_set_new(batch->report, "reason", json_text(problem->text));
    return false;
}

static void show_progress(const struct sweep_run *batch, const char *label,
                          const struct test_case *test)
{
    fprintf(stderr, "[%zu] %s: %s\n", batch->runs, label,
            json_text_at(test->result, test->verdict == VERDICT_ERROR ? "reason" : "verdict"));
}

/* After a run without a verdict. */
static void retry_or_abort(struct sweep_run *batch, const struct test_case *test, const char *label,
                           int64_t retries)
{
    const char *reason = json_text_at(test->result, "reason");
    struct problem problem;

    if (test->verdict == VERDICT_SKIPPED) {
        fail_usage(&problem, "the scenario cannot run: %s", reason);
    } else if (test->ends_run) {
        fail_bench(&problem, "the sweep ends at %s: %s", label, reason);
        problem.status = test->status;
    } else {
        batch->discarded_runs++;
        json_array_append_new(json_object_get(batch->report, "spoilt_by"), json_text(reason));
        show_progress(batch, label, test);
        if (retries < batch->options->retries) {
            return;
        }
        fail_bench(
            &problem,
            "the sweep ends at %s: the host disturbed each attempt (%s); fix that, or give more "
            "--retries",
            label, reason);
    }
    sweep_run_abort(batch, &problem);
}

json_t *sweep_run_scenario(struct sweep_run *batch, const char *path, const char *label,
                           const char *capture)
{
    struct problem problem;

    for (int64_t retries = 0; batch->status == EXIT_DONE; retries++) {
        struct test_case test = {.options = batch->options,
                                 .environment = batch->environment,
                                 .path = path,
                                 .capture = capture,
                                 .faults_are_optional = batch->faults_are_optional};

        if (signalled) {
            fail_bench(&problem, "the sweep ends at %s: it was stopped by a signal", label);
            sweep_run_abort(batch, &problem);
            break;
        }
        test_case_run(&test);
        catch_signals();
        signalled |= test.ends_run && test.verdict != VERDICT_ERROR;
        batch->runs++;
        if (test.verdict == VERDICT_PASSED || test.verdict == VERDICT_FAILED ||
            (test.verdict == VERDICT_ERROR && !test.can_retry && !test.ends_run)) {
            show_progress(batch, label, &test);
            return test.result;
        }
        retry_or_abort(batch, &test, label, retries);
        json_decref(test.result);
    }
    return NULL;
}
