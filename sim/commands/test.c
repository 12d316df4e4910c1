/* encsim test */
#include "sim/commands/commands.h"
#include "sim/commands/report/report.h"
#include "sim/commands/test/sharing.h"
#include "sim/commands/test/suite_run.h"
#include "sim/setup/output_files.h"
#include "sim/util/text/run_files.h"

static bool check_outputs(const struct suite *suite, const struct options *options,
                          struct problem *problem)
{
    bool ok = outputs_check(options, problem);

    for (size_t i = 0; suite->captures && i < suite->count && ok; i++) {
        ok = outputs_check_capture(suite->captures[i], problem);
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
    struct worker_pool pool;
    struct problem problem;
    const bool found =
        sharing_check_options(options, &problem) && suite_find(&suite, &options->files, &problem);
    int status = found ? suite_check(&suite, options, false) : problem_report(&problem);

    if (found && status == EXIT_DONE) {
        worker_pool_init(&pool, options, &environment);
        status = suite_name_captures(&suite, options->capture, &problem) &&
                         check_outputs(&suite, options, &problem) &&
                         test_environment_open(&environment, options, &problem) &&
                         prepare(&suite, options, &problem)
                     ? suite_run(&suite, options, &pool)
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
    "master is a PLC that is already on the cable. {can} in the command is the port of --can.\n"
    "With --virtual, a dynamically linked master runs in virtual time, and needs no real port.\n",
    .run_bench = run,
    .syntax = {bench_options, .command = FOR_TEST},
    "Exit status: 0 passed, 1 an expectation failed, 2 a wrong command line or file, 3 the bench\n"
    "had trouble, the host was too slow to judge, or a fault never acted.\n"
    "\n"
    "Example:\n"
    "  encsim test scenarios/cabling --ethercat eth1 --junit report.xml -- ./my-master eth0\n"};
