/* encsim replay */
#include "sim/commands/replay/replay.h"

#include <string.h>

#include "sim/commands/commands.h"
#include "sim/util/text/run_files.h"
#include "sim/util/text/suggest.h"

static bool take_option(struct replay_options *order, const char *name, const char *value,
                        struct problem *problem)
{
    const struct {
        const char *name, **field;
    } options[] = {{"--device", NULL},
                   {"--interface", &order->interface},
                   {"--trace", &order->trace},
                   {"--trace-of", &order->trace_of}};
    struct suggestion suggestion = {.typed = name};

    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (strcmp(options[i].name, name) != 0) {
            suggestion_offer(&suggestion, options[i].name);
        } else if (!value) {
            return fail_usage(problem, "%s needs a value; see 'encsim replay --help'", name);
        } else if (!options[i].field) {
            return replay_options_add_device(order, value, problem) ||
                   fail_within(problem, "%s %s", name, value);
        } else if (*options[i].field) {
            return fail_usage(problem, "%s is given twice", name);
        } else {
            *options[i].field = value;
            return true;
        }
    }
    return fail_usage(problem, "unknown option '%s'; did you mean '%s'?", name, suggestion.nearest);
}

static bool read_order(struct replay_options *order, int count, char **words,
                       struct problem *problem)
{
    for (int i = 1; i < count; i++) {
        char *value = words[i];

        if (*words[i] != '-' && order->path) {
            return fail_usage(problem, "unexpected '%s'; a replay takes one capture", words[i]);
        }
        if (*words[i] != '-') {
            order->path = words[i];
            continue;
        }

        const char *name = strsep(&value, "=");

        if (!value && i + 1 < count && strncmp(words[i + 1], "--", 2) != 0) {
            value = words[++i];
        }
        if (!take_option(order, name, value, problem)) {
            return false;
        }
    }
    if (order->trace_of && !order->trace) {
        return fail_usage(problem, "--trace-of needs --trace FILE");
    }
    return (order->path && order->plan.device_count > 0) ||
           fail_usage(problem, "name a capture and its encoders, as in 'encsim replay start.pcapng "
                               "--device hengstler-ac58'");
}

/* The replay itself refuses a trace in the place of the capture. */
static bool check_trace(const struct replay_options *order, struct problem *problem)
{
    return !order->trace || run_files_add_output("--trace", order->trace, FILE_WRITTEN, problem);
}

static int run(int count, char **words)
{
    struct replay_options order = {0};
    struct problem problem = {0};
    const enum exit_status status =
        read_order(&order, count, words, &problem) && check_trace(&order, &problem)
            ? replay_run(&order, stdout, &problem)
            : problem.status;

    replay_options_release(&order);
    if (status > EXIT_EXPECTATION) {
        fflush(stdout);
        problem_report(&problem);
    }
    return (int)status;
}

const struct command command_replay = {
    "replay", "CAPTURE --device MODEL[,KEY=VALUE...]... [OPTIONS]",
    "Compare the models with a capture of real encoders",
    "Gives the master's side of a pcap, pcapng or candump file to the models, and lists where\n"
    "their answers differ from the recorded ones. Positions, clocks and serial numbers are left\n"
    "out. Exit status: 0 no difference, 1 a difference, 2 a wrong file or nothing to compare.\n"
    "\n"
    "  --device MODEL[,KEY=VALUE...]  an encoder of the capture; besides its usual keys:\n"
    "      slave=N                    its place on the EtherCAT cable, from 1\n"
    "      station=ADDR, inputs=ADDR  its addresses, if the capture lacks the start-up\n"
    "  --interface NAME               the bus to read from a candump log that has several\n"
    "  --trace FILE                   write the recorded motion as a trace for the step 'play'\n"
    "  --trace-of NAME                whose motion (default: the first device's)\n"
    "\n"
    "Example:\n"
    "  encsim replay candump.log --device baumer-eb360-mt,node=5 --trace motion.csv\n",
    run};
