#include "sim/commands/sweep/sweep_run.h"

#include <limits.h>

#include "sim/commands/test/stop_signals.h"
#include "sim/services/capture/capture.h"

void sweep_run_begin(struct sweep_run *batch)
{
    const struct options *options = batch->options;

    batch->report =
        json_pack("{ss sb so sI s[]}", "encsim", ENCSIM_VERSION, "virtual", options->virtual_time,
                  "file", json_text(batch->path), "seed", (json_int_t)options->seed, "spoilt_by");
    stop_signals_catch();
}

/* NULL if it has none. */
static const char *capture_of(const struct sweep_run *batch, size_t index, char folder[PATH_MAX])
{
    if (!batch->coming.capture_root) {
        return NULL;
    }
    snprintf(folder, PATH_MAX, "%s/%zu", batch->coming.capture_root, batch->first_number + index);
    return folder;
}

static void run_ahead(void *owner, size_t index, struct test_case *test)
{
    const struct sweep_run *batch = owner;
    char folder[PATH_MAX];

    test->path = batch->coming.prepare(batch->coming.owner, index);
    test->capture = capture_of(batch, index, folder);
    test->faults_are_optional = batch->faults_are_optional;
    if (test->path) {
        test_case_run(test);
    }
    test->capture = NULL;
}

static void discard_capture(void *owner, size_t index)
{
    char folder[PATH_MAX];

    if (capture_of(owner, index, folder)) {
        capture_remove(folder);
    }
}

void sweep_run_announce(struct sweep_run *batch, struct coming_runs coming)
{
    worker_pool_cancel(batch->pool);
    batch->coming = coming;
    batch->series = (struct series){coming.count, run_ahead, discard_capture, batch};
    batch->next_index = 0;
}

/* False if a signal has come before it began. A retry runs alone, so that the host has less load.
 */
static bool run_once(struct sweep_run *batch, struct test_case *test, bool is_retry)
{
    if (stop_signals_count() > 0) {
        return false;
    }
    if (!is_retry && batch->options->jobs > 1 && batch->coming.count > 1 &&
        batch->next_index < batch->coming.count) {
        batch->first_number = batch->runs + 1 - batch->next_index;
        return worker_pool_take(batch->pool, &batch->series, batch->next_index++, test);
    }
    worker_pool_cancel(batch->pool);
    test_case_run(test);
    stop_signals_catch();
    return true;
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
                                 .environment = batch->pool->environment,
                                 .path = path,
                                 .capture = capture,
                                 .faults_are_optional = batch->faults_are_optional};

        if (!run_once(batch, &test, retries > 0)) {
            fail_bench(&problem, "the sweep ends at %s: it was stopped by a signal", label);
            sweep_run_abort(batch, &problem);
            break;
        }
        if (test.ends_run && test.verdict != VERDICT_ERROR) {
            stop_signals_note();
        }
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
