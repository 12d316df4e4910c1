/* encsim demo */
#include "sim/commands/commands.h"
#include "sim/commands/demo_view.h"
#include "sim/setup/setup.h"
#include "sim/util/log.h"

static int show(struct setup *setup)
{
    struct problem problem;
    struct engine *engine = engine_create(&setup->plan, ENGINE_SLEEPING, &problem);

    if (!engine) {
        return problem_report(&problem);
    }
    engine->quiet = true;
    if (demo_view_attach(engine, &engine->failure) &&
        setup_attach_live(setup, engine, &engine->failure) &&
        engine_start(engine, setup->options->duration_ns, &engine->failure)) {
        log_note("the page is at %s", setup->web_url);
        engine_serve(engine);
    }
    return engine_destroy(engine);
}

static int run(struct options *options)
{
    static const char *const usual_bench[] = {"hengstler-ac58", "kuebler-5868",
                                              "baumer-eam580rs-mt,safety=validated",
                                              "baumer-eb360-mt", NULL};

    if (options->files.count == 0 && !options->has_speed) {
        options->has_speed = true;
        options->speed_urpm = 600 * MICRO_RPM;
    }
    options->web = options->web ? options->web : "0";
    return setup_run_live(options, usual_bench, show);
}

const struct command command_demo = {
    "demo",
    "[FILE] [OPTIONS]",
    "Run both buses with built-in masters; needs no hardware and no root",
    "Shows what the built-in masters read: a live table on a terminal, plain lines in a pipe.\n"
    "FILE is a scenario: shafts, devices and steps.\n"
    "Without FILE, the shaft turns at 600 rpm. Without devices, there is one of each family.\n"
    "Without --web, the page is on a free port on loopback.\n",
    .run_bench = run,
    .syntax = {bench_options, .command = FOR_DEMO}};
