#include "sim/commands/test/suite_run.h"

#include <libgen.h>
#include <limits.h>
#include <unistd.h>

#include "sim/commands/report/report.h"
#include "sim/commands/test/stop_signals.h"
#include "sim/commands/test/test_runner.h"
#include "sim/scenario/run/result_text.h"
#include "sim/services/capture/capture.h"
#include "sim/util/clock.h"

struct suite_run {
    const struct suite *suite;
    const struct options *options;
    struct worker_pool *pool;
    struct series shard;
    struct report junit, html, json;

    bool ended;
    json_int_t counts[VERDICT_ERROR + 1], retries;
    enum exit_status error_status;
    json_t *not_passed, *first_reason;
};

static void set_scenario(const struct suite_run *run, size_t index, struct test_case *test)
{
    const struct suite_options *options = &run->options->suite;
    const size_t number = index * (size_t)options->shard_count + (size_t)options->shard - 1;

    test->path = run->suite->paths[number];
    test->capture = run->suite->captures ? run->suite->captures[number] : NULL;
}

static void run_scenario(void *owner, size_t index, struct test_case *test)
{
    set_scenario(owner, index, test);
    test_case_run_with_retries(test, test->options->retries);
}

static void discard_capture(void *owner, size_t index)
{
    struct test_case test;
    char folder[PATH_MAX];

    set_scenario(owner, index, &test);
    if (test.capture) {
        capture_remove(test.capture);
        snprintf(folder, sizeof folder, "%s", test.capture);
        if (strlen(dirname(folder)) > strlen(((struct suite_run *)owner)->options->capture)) {
            rmdir(folder);
        }
    }
}

/* False if it was not run. After a signal, all that had begun keep their results. */
static bool take_result(struct suite_run *run, size_t index, struct test_case *test)
{
    const bool side_by_side = run->options->jobs > 1 && run->shard.count > 1;

    if (run->ended && stop_signals_count() == 0) {
        worker_pool_cancel(run->pool);
        return false;
    }
    if (!run->ended) {
        terminal_print_progress(index + 1, run->shard.count, test->path);
    }
    if (!side_by_side) {
        run_scenario(run, index, test);
        return true;
    }

    const bool has_run = worker_pool_take(run->pool, &run->shard, index, test);

    run->ended |= !has_run;
    return has_run;
}

static void count_result(struct suite_run *run, const struct test_case *test)
{
    const json_t *result = test->result;

    run->ended |= test->ends_run;
    run->counts[test->verdict]++;
    run->retries += (json_int_t)json_array_size(json_object_get(result, "retried_after"));
    run->error_status = test->verdict == VERDICT_ERROR ? test->status : run->error_status;
    if (!run->first_reason) {
        run->first_reason = json_text(json_text_at(result, "reason"));
    }
    if (run->shard.count > 1 &&
        (test->verdict == VERDICT_FAILED || test->verdict == VERDICT_ERROR)) {
        json_array_append_new(run->not_passed,
                              json_pack("{sO sO}", "verdict", json_object_get(result, "verdict"),
                                        "file", json_object_get(result, "file")));
    }
}

static void report_result(struct suite_run *run, json_t *result)
{
    report_add(&run->junit, result);
    report_add(&run->html, result);
    json_object_del(result, "trail"); /* only the HTML needs these */
    json_object_del(result, "variable_plots");
    report_add(&run->json, result);
}

static void run_shard(struct suite_run *run)
{
    for (size_t i = 0; i < run->shard.count; i++) {
        struct test_case test = {.options = run->options, .environment = run->pool->environment};

        set_scenario(run, i, &test);
        if (take_result(run, i, &test)) {
            terminal_print_result(i + 1, run->shard.count, test.result);
        } else {
            test_case_judge_unrun(&test, VERDICT_SKIPPED, "the run ended before it");
        }
        count_result(run, &test);
        report_result(run, test.result);
        json_decref(test.result);
    }
}

static bool finish_reports(struct suite_run *run, const json_t *totals, struct problem *problem)
{
    const bool junit = report_finish(&run->junit, totals, problem);
    const bool html = report_finish(&run->html, totals, problem);

    return report_finish(&run->json, totals, problem) && junit && html;
}

/* A failure is a verdict even where other scenarios could not be judged. */
static int exit_status_of(const struct suite_run *run)
{
    const json_int_t *counts = run->counts;
    struct problem problem;

    if (counts[VERDICT_FAILED] > 0) {
        return EXIT_EXPECTATION;
    }
    if (counts[VERDICT_ERROR] > 0 || run->ended) {
        return counts[VERDICT_ERROR] > 0 ? (int)run->error_status : EXIT_BENCH;
    }
    if (counts[VERDICT_PASSED] == 0 && run->options->suite.shard_count == 1) {
        fail_usage(&problem, "no scenario could run: %s", json_string_value(run->first_reason));
        return problem_report(&problem);
    }
    return EXIT_DONE;
}

int suite_run(const struct suite *suite, const struct options *options, struct worker_pool *pool)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    const size_t shards = (size_t)options->suite.shard_count;
    const size_t count = (suite->count + shards - (size_t)options->suite.shard) / shards;
    struct suite_run run = {.suite = suite,
                            .options = options,
                            .pool = pool,
                            .shard = {count, run_scenario, discard_capture, &run},
                            .junit = {&report_junit, .path = options->suite.junit},
                            .html = {&report_html, .path = options->suite.html},
                            .json = {&report_json, .path = options->json},
                            .not_passed = json_array()};
    struct problem problem;

    run_shard(&run);

    const json_int_t *counts = run.counts;
    json_t *totals = json_pack("{ss sb sI sI sI sI sI so s[]}", "encsim", ENCSIM_VERSION, "virtual",
                               options->virtual_time, "passed", counts[VERDICT_PASSED], "failed",
                               counts[VERDICT_FAILED], "skipped", counts[VERDICT_SKIPPED], "errors",
                               counts[VERDICT_ERROR], "retries", run.retries, "wall_s",
                               json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns), "scenarios");

    terminal_print_summary(totals, run.not_passed);
    fflush(stdout);

    const int status =
        finish_reports(&run, totals, &problem) ? exit_status_of(&run) : problem_report(&problem);

    json_decref(totals);
    json_decref(run.not_passed);
    json_decref(run.first_reason);
    return status;
}
