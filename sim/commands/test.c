/* encsim test */
#include <string.h>

#include "sim/commands/commands.h"
#include "sim/commands/report/report.h"
#include "sim/commands/test/suite.h"
#include "sim/commands/test/test_runner.h"
#include "sim/scenario/run/result_text.h"
#include "sim/setup/output_files.h"
#include "sim/util/clock.h"
#include "sim/util/text/path.h"
#include "sim/util/text/run_files.h"

struct totals {
    json_t *results;
    json_int_t counts[VERDICT_ERROR + 1], retries;
    enum exit_status error_status;
    bool ended;
};

/* A path's last folder and its name, without the ending. */
static void label_of(const char *path, char *label, size_t size)
{
    const char *name = strrchr(path, '/');
    const char *folder = name ? memrchr(path, '/', (size_t)(name - path)) : NULL;
    const char *start = folder ? folder + 1 : path;

    snprintf(label, size, "%s", start + strspn(start, "./"));
    if (is_scenario_name(label)) {
        *strrchr(label, '.') = '\0';
    }
}

/* Each of several scenarios has a folder of its own. */
static void name_capture(const char *root, const struct suite *suite, size_t number, char *folder,
                         size_t size)
{
    char label[512];
    char other[sizeof label];
    size_t same_labels = 1;

    label_of(suite->paths[number], label, sizeof label);
    for (size_t i = 0; i < number; i++) {
        label_of(suite->paths[i], other, sizeof other);
        same_labels += strcmp(label, other) == 0;
    }
    snprintf(folder, size,
             suite->count == 1  ? "%s"
             : same_labels == 1 ? "%s/%s"
                                : "%s/%s.%zu",
             root, label, same_labels);
}

static void run_shard(struct totals *totals, const struct suite *suite,
                      const struct options *options, const struct test_environment *environment)
{
    const size_t step = (size_t)options->suite.shard_count;
    const size_t count = (suite->count + step - (size_t)options->suite.shard) / step;
    char capture[4096];

    for (size_t number = (size_t)options->suite.shard - 1; number < suite->count; number += step) {
        const size_t i = number / step;
        struct test_case test = {
            .options = options, .environment = environment, .path = suite->paths[number]};

        if (options->capture) {
            name_capture(options->capture, suite, number, capture, sizeof capture);
            test.capture = capture;
        }
        if (totals->ended) {
            test_case_skip(&test, "the run ended before it");
        } else {
            terminal_print_progress(i + 1, count, test.path);
            test_case_run_with_retries(&test, options->retries);
            terminal_print_result(i + 1, count, test.result);
        }
        totals->ended |= test.ends_run;
        totals->counts[test.verdict]++;
        totals->retries +=
            (json_int_t)json_array_size(json_object_get(test.result, "retried_after"));
        totals->error_status = test.verdict == VERDICT_ERROR ? test.status : totals->error_status;
        json_array_append_new(totals->results, test.result);
    }
}

static bool write_reports(json_t *run, const struct options *options, struct problem *problem)
{
    const bool junit = report_write(run, options->suite.junit, report_junit, problem);
    const bool html = report_write(run, options->suite.html, report_html, problem);
    const json_t *results = json_object_get(run, "scenarios");

    for (size_t i = 0; i < json_array_size(results); i++) { /* only the HTML needs these */
        json_object_del(json_array_get(results, i), "trail");
        json_object_del(json_array_get(results, i), "variable_plots");
    }
    return (report_write(run, options->json, report_json, problem)) && junit && html;
}

/* A failure is a verdict even where other scenarios could not be judged. */
static int exit_status_of(const struct totals *totals, const struct options *options)
{
    const json_int_t *counts = totals->counts;
    struct problem problem;

    if (counts[VERDICT_FAILED] > 0) {
        return EXIT_EXPECTATION;
    }
    if (counts[VERDICT_ERROR] > 0 || totals->ended) {
        return counts[VERDICT_ERROR] > 0 ? (int)totals->error_status : EXIT_BENCH;
    }
    if (counts[VERDICT_PASSED] == 0 && options->suite.shard_count == 1) {
        fail_usage(&problem, "no scenario could run: %s",
                   json_text_at(json_array_get(totals->results, 0), "reason"));
        return problem_report(&problem);
    }
    return EXIT_DONE;
}

static int run_suite(const struct suite *suite, const struct options *options,
                     const struct test_environment *environment)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    struct totals totals = {.results = json_array()};
    struct problem problem;

    run_shard(&totals, suite, options, environment);

    const json_int_t *counts = totals.counts;
    json_t *run = json_pack(
        "{ss sb sI sI sI sI sI so so}", "encsim", ENCSIM_VERSION, "virtual", options->virtual_time,
        "passed", counts[VERDICT_PASSED], "failed", counts[VERDICT_FAILED], "skipped",
        counts[VERDICT_SKIPPED], "errors", counts[VERDICT_ERROR], "retries", totals.retries,
        "wall_s", json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns), "scenarios", totals.results);

    terminal_print_summary(run);
    fflush(stdout);

    const int status = write_reports(run, options, &problem) ? exit_status_of(&totals, options)
                                                             : problem_report(&problem);

    json_decref(run);
    return status;
}

static bool check_outputs(const struct suite *suite, const struct options *options,
                          struct problem *problem)
{
    bool ok = outputs_check(options, problem);
    char capture[4096];

    for (size_t i = 0; options->capture && i < suite->count && ok; i++) {
        name_capture(options->capture, suite, i, capture, sizeof capture);
        ok = outputs_check_capture(capture, problem);
    }
    run_files_end();
    return ok;
}

static bool prepare(const struct suite *suite, const struct options *options,
                    struct problem *problem)
{
    if (suite->count == 0) {
        return fail_usage(problem, "%s",
                          options->suite.filter ||
                                  options->suite.tags.count + options->suite.skipped_tags.count > 0
                              ? "no scenario has that name or those tags"
                              : "there is nothing to run; a scenario needs 'steps'");
    }
    if (options->record && suite->count > 1) {
        return fail_usage(problem, "--record takes one scenario, or each would overwrite the last");
    }
    return report_prepare(options->suite.junit, problem) &&
           report_prepare(options->json, problem) && report_prepare(options->suite.html, problem);
}

static int run(struct options *options)
{
    struct suite suite = {0};
    struct test_environment environment = {0};
    struct problem problem;
    const bool found = suite_find(&suite, &options->files, &problem);
    int status = found ? suite_check(&suite, options, false) : problem_report(&problem);

    if (found && status == EXIT_DONE) {
        status = check_outputs(&suite, options, &problem) &&
                         test_environment_open(&environment, options, &problem) &&
                         prepare(&suite, options, &problem)
                     ? run_suite(&suite, options, &environment)
                     : problem_report(&problem);
    }
    test_environment_close(&environment);
    suite_release(&suite);
    return status;
}

const struct command command_test = {
    "test",
    "FILE|DIR... [OPTIONS] [-- MASTER COMMAND]",
    "Test a master with scenarios",
    "The master's command starts for each scenario, and is stopped after it. Without one, the\n"
    "master is a PLC that is already on the cable. {can} in the command is the port of --can.\n",
    .run_bench = run,
    .syntax = {bench_options, .command = FOR_TEST},
    "Exit status: 0 passed, 1 an expectation failed, 2 a wrong command line or file, 3 the bench\n"
    "had trouble, the host was too slow to judge, or a fault never acted.\n"
    "\n"
    "Example:\n"
    "  encsim test scenarios/cabling --ethercat eth1 --junit report.xml -- ./my-master eth0\n"};
