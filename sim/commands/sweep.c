/* encsim sweep */
#include <sys/stat.h>

#include "sim/commands/commands.h"
#include "sim/commands/report/report.h"
#include "sim/commands/sweep/random.h"
#include "sim/commands/sweep/vary.h"
#include "sim/commands/test/sharing.h"
#include "sim/commands/test/suite.h"
#include "sim/setup/output_files.h"
#include "sim/util/text/run_files.h"

struct sweep {
    struct options *options;
    struct test_environment environment;
    struct worker_pool pool;
    struct sweep_run sweep_run;
    struct variation variation;
    struct random_sweep search;
};

static bool check_file(const struct word_list *files, struct problem *problem)
{
    struct stat status;

    if (files->count == 0) {
        return fail_usage(problem, "name a scenario file");
    }
    return stat(files->list[0], &status) != 0 || S_ISREG(status.st_mode) ||
           fail_usage(problem, "%s is not a regular file; a sweep reads one scenario many times",
                      files->list[0]);
}

static bool check_mode(const struct sweep_options *options, struct problem *problem)
{
    return !options->vary != !options->sequences ||
           fail_usage(problem, "give either --vary NAME=FROM..TO or --random N");
}

/* Reports what is wrong, and returns the exit status. */
static int check_scenario(struct sweep *sweep)
{
    struct options *options = sweep->options;
    struct suite suite = {0};
    struct problem problem;
    int status = options->sweep.vary ? vary_prepare(&sweep->variation, options) : EXIT_DONE;

    if (status == EXIT_DONE) {
        status = suite_find(&suite, &options->files, &problem) ? suite_check(&suite, options, false)
                                                               : problem_report(&problem);
    }
    if (status == EXIT_DONE && suite.count == 0) {
        fail_usage(&problem, "there is nothing to run; a scenario needs 'steps'");
        status = problem_report(&problem);
    }
    suite_release(&suite);
    return status;
}

static bool check_outputs(const struct options *options, struct problem *problem)
{
    const bool ok =
        outputs_check(options, problem) &&
        (options->sweep.vary ? outputs_check_numbered_captures(options->capture, problem)
                             : outputs_check_capture(options->capture, problem));

    run_files_end();
    return ok;
}

static int run_sweep(struct sweep *sweep)
{
    const int64_t began_ns = clock_ns(CLOCK_MONOTONIC);
    struct options *options = sweep->options;
    struct sweep_run *sweep_run = &sweep->sweep_run;
    struct problem problem;

    sweep_run->options = options;
    sweep_run->pool = &sweep->pool;
    sweep_run->path = options->files.list[0];
    sweep_run_begin(sweep_run);

    int status = options->sweep.vary ? vary_run(&sweep->variation, sweep_run)
                                     : random_sweep_run(&sweep->search, sweep_run);

    json_object_update_new(sweep_run->report,
                           json_pack("{sI sI so}", "runs", (json_int_t)sweep_run->runs,
                                     "spoilt_runs", (json_int_t)sweep_run->discarded_runs, "wall_s",
                                     json_seconds(clock_ns(CLOCK_MONOTONIC) - began_ns)));
    if (sweep_run->discarded_runs > 0) {
        printf("The host disturbed %zu of %zu runs, which do not count.\n",
               sweep_run->discarded_runs, sweep_run->runs);
    }
    fflush(stdout);
    if (!report_finish(&(struct report){&report_json, .path = options->json}, sweep_run->report,
                       &problem)) {
        status = problem_report(&problem);
    }
    json_decref(sweep_run->report);
    return status;
}

static int run(struct options *options)
{
    struct sweep sweep = {.options = options};
    struct problem problem;
    int status = check_file(&options->files, &problem) && check_mode(&options->sweep, &problem) &&
                         sharing_check_options(options, &problem)
                     ? check_scenario(&sweep)
                     : problem_report(&problem);

    if (status == EXIT_DONE) {
        worker_pool_init(&sweep.pool, options, &sweep.environment);
        status = (options->sweep.vary || random_sweep_prepare(&sweep.search, options, &problem)) &&
                         check_outputs(options, &problem) &&
                         test_environment_open(&sweep.environment, options, &problem) &&
                         report_prepare(options->json, &problem)
                     ? run_sweep(&sweep)
                     : problem_report(&problem);
    }
    random_sweep_release(&sweep.search);
    test_environment_close(&sweep.environment);
    return status;
}

const struct command command_sweep = {
    "sweep",
    "FILE --vary NAME=FROM..TO|--random N [OPTIONS] [-- MASTER COMMAND]",
    "Find a master's limits, or faults that break it",
    "It connects to the master as 'encsim test' does.\n",
    .run_bench = run,
    .syntax = {bench_options, .command = FOR_SWEEP},
    "Exit status: 0 an edge was found or all passed, 1 no value passed or a sequence failed, 2 a\n"
    "wrong command line or file, 3 the bench failed, or the host was too slow to judge.\n"
    "\n"
    "Examples:\n"
    "  encsim sweep outage.yaml --vary outage=1ms..2s --veth -- ./my-master\n"
    "  encsim sweep recovery.yaml --random 100 --kinds ethercat,supply-dip --veth -- "
    "./my-master\n"};
