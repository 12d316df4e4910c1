/* encsim replay */
#include "sim/commands/replay/replay.h"

#include "sim/commands/commands.h"
#include "sim/util/text/run_files.h"

static bool add_device(const struct argument *argument)
{
    return replay_options_add_device(argument->target, argument->value, argument->problem);
}

#define AT(member) .offset = offsetof(struct replay_options, member)

static const struct option replay_options[] = {
    {OPERAND, NULL, option_text, AT(path)},
    {"--device", "MODEL[,KEY=VALUE...]", add_device,
     .help = "an encoder in the capture. Extra keys: slave=N is its position on the EtherCAT "
             "cable, from 1; station=ADDR and inputs=ADDR are its addresses, if the capture lacks "
             "the start-up"},
    {"--interface", "NAME", option_text, AT(interface),
     .help = "the bus to read from a log that has several: can1, or the channel 2; or the two "
             "ports of a probe: 0,1"},
    {"--trace", "FILE", option_text, AT(trace),
     .help = "write the recorded motion as a trace for the step 'play'"},
    {"--trace-of", "NAME", option_text, AT(trace_of),
     .help = "the device to trace (default: the first)", .needs = "--trace"},
    {0}};

static bool parse_request(struct replay_options *options, int count, char **words,
                          struct problem *problem)
{
    if (!syntax_parse(&command_replay.syntax, options, count, words, problem)) {
        return false;
    }
    return (options->path && options->plan.device_count > 0) ||
           fail_usage(problem, "name a capture and its encoders, as in 'encsim replay start.pcapng "
                               "--device hengstler-ac58'");
}

/* The replay itself refuses a trace in the place of the capture. */
static bool check_trace(const struct replay_options *options, struct problem *problem)
{
    return !options->trace ||
           run_files_add_output("--trace", options->trace, FILE_WRITTEN, problem);
}

static int run(int count, char **words)
{
    struct replay_options options = {0};
    struct problem problem = {0};
    const enum exit_status status =
        parse_request(&options, count, words, &problem) && check_trace(&options, &problem)
            ? replay_run(&options, stdout, &problem)
            : problem.status;

    replay_options_release(&options);
    if (status > EXIT_EXPECTATION) {
        fflush(stdout);
        problem_report(&problem);
    }
    return (int)status;
}

const struct command command_replay = {
    "replay",
    "CAPTURE --device MODEL[,KEY=VALUE...]... [OPTIONS]",
    "Compare the models with a capture of real encoders",
    "Gives the master's side of a capture to the models, and lists where their answers differ\n"
    "from the recorded ones. Positions, clocks and serial numbers are left out. It reads pcap,\n"
    "pcapng, candump's logs, PEAK .trc and Vector .asc and .blf, also packed with gzip.\n"
    "Exit status: 0 no difference, 1 a difference, 2 a wrong file, or nothing compared that\n"
    "tells devices apart.\n",
    run,
    .syntax = {.options = replay_options},
    "Example:\n"
    "  encsim replay candump.log --device baumer-eb360-mt,node=5 --trace motion.csv\n"};
