/* encsim run */
#include <stdio.h>

#include "sim/commands/commands.h"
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
        setup_plug_in_live(setup, engine, &engine->failure) &&
        engine_start(engine, options->duration_ns, &engine->failure)) {
        say_ready(setup);
        engine_serve(engine);
    }
    return engine_destroy(engine);
}

static int run(int count, char **words)
{
    struct options options;
    struct setup setup = {0};
    struct problem problem;
    const bool ok = options_parse(&options, FOR_RUN, count, words, &problem);
    int status = ok ? setup_load_live(&setup, &options, NULL) : problem_report(&problem);

    status = ok && status == EXIT_DONE ? serve(&setup) : status;
    setup_release(&setup);
    options_release(&options);
    return status;
}

const struct command command_run = {
    "run", "[FILE] [OPTIONS]", "Be the encoders, until stopped",
    "Prints a line that starts with 'ready' once the ports are open. The log goes to standard\n"
    "error. SIGINT and SIGTERM stop it cleanly. FILE is a scenario: shafts, devices and steps.\n"
    "\n"
    "  --device MODEL[,KEY=VALUE...]  add an encoder; the order is the order on the cable\n"
    "  --ethercat IN[,OUT]            the NIC towards the master, and one behind the last encoder\n"
    "  --ethercat udp:ADDR:PORT       EtherCAT over a UDP socket\n"
    "  --can IFACE                    a SocketCAN interface\n"
    "  --can slcan:PATH               pose as a serial CAN adapter on a pty, linked at PATH\n"
    "  --can socketcand:ADDR:PORT     listen as a socketcand server\n"
    "  --can-bitrate RATE             the rate of a bus that has none of its own, as in 500k\n"
    "  --can-follow-bitrate           change the bus's rate when the master changes a node's\n"
    "  --rpm N                        the shaft's speed (default 0)\n"
    "  --start ANGLE                  the shaft's first angle, as in 10.25rev or 90deg\n"
    "  --state-dir DIR                keep each encoder's non-volatile memory across runs\n"
    "  --record FILE                  write true and reported position, speed and error as CSV\n"
    "  --record-period TIME           between its rows (default 1ms)\n"
    "  --capture DIR                  write pcap files, and a log of events on the same clock\n"
    "  --control PATH                 take steps on this Unix socket; see 'encsim ctl'\n"
    "  --web [ADDR:]PORT              serve the page and the HTTP API\n"
    "  --web-token TOKEN              needed beyond loopback; or set ENCSIM_WEB_TOKEN\n"
    "  --set NAME=VALUE               give one of FILE's parameters another value\n"
    "  --bench FILE                   take devices and parameters from this file\n"
    "  --realtime                     give the bus thread a core, and poll\n"
    "  --duration TIME                stop by itself, as in 30s\n"
    "  --seed N                       seed all randomness (default 0)\n"
    "\n"
    "Example:\n"
    "  encsim run --ethercat eth1 --device hengstler-ac58 \\\n"
    "             --can slcan:can.pty --device baumer-eam580rs-mt,safety=validated --rpm 600\n",
    run};
