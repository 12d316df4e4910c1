/* encsim run */
#include <stdio.h>

#include "sim/commands/commands.h"
#include "sim/ports/nic_keeper.h"
#include "sim/ports/ports.h"
#include "sim/setup/setup.h"

static bool check_ports(const struct setup *setup, struct problem *problem)
{
    const struct plan *plan = &setup->plan;

    if (plan->device_count == 0) {
        return fail_usage(problem, "there is no device; add one with --device MODEL, where 'encsim "
                                   "devices' lists the models");
    }
    if (!setup_check_ports(setup, problem)) {
        return false;
    }
    if (setup->options->ethercat && plan_count_on(plan, BUS_ETHERCAT) == 0) {
        return fail_usage(problem,
                          "--ethercat has no device; add one, as in --device hengstler-ac58");
    }
    if (setup->options->can && plan_count_on(plan, BUS_CANOPEN) == 0) {
        return fail_usage(problem, "--can has no device; add one, as in --device baumer-eb360-mt");
    }
    return true;
}

static void say_ready(const struct setup *setup)
{
    const struct options *options = setup->options;

    printf("ready");
    if (options->ethercat) {
        printf(" ethercat=%s", options->ethercat);
    }
    if (options->can) {
        printf(" can=%s", options->can);
    }
    printf(" devices=%zu", setup->plan.device_count);
    if (options->web) {
        printf(" web=%s", setup->web_url);
    }
    putchar('\n');
    fflush(stdout);
}

static int serve(struct setup *setup)
{
    const struct options *options = setup->options;
    struct problem problem;
    struct engine *engine =
        check_ports(setup, &problem)
            ? engine_create(&setup->plan, options->realtime ? ENGINE_POLLING : ENGINE_SLEEPING,
                            &problem)
            : NULL;

    if (!engine) {
        return problem_report(&problem);
    }
    if (setup_open_ports(setup, engine, &engine->failure) &&
        setup_attach_live(setup, engine, &engine->failure) &&
        engine_start(engine, options->duration_ns, &engine->failure)) {
        say_ready(setup);
        engine_serve(engine);
    }
    return engine_destroy(engine);
}

static int run(struct options *options)
{
    struct problem problem;
    const int status = port_keep_ethercat(&options->nic_keeper, options->ethercat,
                                          options->link_loss, false, &problem)
                           ? setup_run_live(options, NULL, serve)
                           : problem_report(&problem);

    nic_keeper_close(options->nic_keeper);
    return status;
}

const struct command command_run = {
    "run",
    "[FILE] [OPTIONS]",
    "Simulate the encoders on real ports, until stopped",
    "Prints a line that starts with 'ready' once the ports are open. The log goes to standard\n"
    "error. SIGINT and SIGTERM stop it cleanly. FILE is a scenario: shafts, devices and steps.\n",
    .run_bench = run,
    .syntax = {bench_options, .command = FOR_RUN},
    "Example:\n"
    "  encsim run --ethercat eth1 --device hengstler-ac58 \\\n"
    "             --can slcan:can.pty --device baumer-eam580rs-mt,safety=validated --rpm 600\n"};
