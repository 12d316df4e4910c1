#include "sim/setup/options.h"

#include <stdlib.h>
#include <string.h>

static bool add_file(const struct argument *argument)
{
    struct options *options = argument->target;

    options->devices_before_file = options->devices.count;
    return option_append(argument);
}

static bool set_bitrate(const struct argument *argument)
{
    return parse_bitrate(argument->value, argument->field, argument->problem);
}

static bool set_timing(const struct argument *argument)
{
    return parse_timing_profile(argument->value, argument->field, argument->problem);
}

static bool set_link_loss(const struct argument *argument)
{
    static const char *const names[] = {[LINK_LOSS_SILENT] = "silent",
                                        [LINK_LOSS_REFLECT] = "reflect",
                                        [LINK_LOSS_CARRIER] = "carrier",
                                        NULL};
    size_t choice = 0;
    const bool is_known = parse_choice(argument->value, names, &choice, argument->problem);

    *(enum link_loss *)argument->field = (enum link_loss)choice;
    return is_known;
}

static bool set_time_or_zero(const struct argument *argument)
{
    *(int64_t *)argument->field = 0;
    return strcmp(argument->value, "0") == 0 || option_time(argument);
}

static bool set_speed(const struct argument *argument)
{
    ((struct options *)argument->target)->has_speed = true;
    return parse_speed(argument->value, "rpm", argument->field, argument->problem);
}

static bool set_start(const struct argument *argument)
{
    ((struct options *)argument->target)->has_start = true;
    return parse_angle(argument->value, argument->field, argument->problem);
}

static bool set_shard(const struct argument *argument)
{
    struct suite_options *suite = argument->field;
    const char *slash = strchr(argument->value, '/');
    char first[24];

    snprintf(first, sizeof first, "%.*s", (int)strcspn(argument->value, "/"), argument->value);
    return (slash &&
            parse_integer(slash + 1, 1, INT32_MAX, &suite->shard_count, argument->problem) &&
            parse_integer(first, 1, suite->shard_count, &suite->shard, argument->problem)) ||
           fail_usage(argument->problem, "write I/N with I from 1 to N, as in 2/4");
}

/* A later value replaces an earlier one of the same name. */
static bool add_setting(const struct argument *argument)
{
    struct overrides *overrides = argument->field;
    const size_t name_size = strcspn(argument->value, "=") + 1;
    size_t place = 0;

    if (name_size == 1 || !argument->value[name_size - 1]) {
        return fail_usage(argument->problem, "write NAME=VALUE, as in outage=200ms");
    }
    while (place < overrides->setting_count &&
           strncasecmp(overrides->settings[place], argument->value, name_size) != 0) {
        place++;
    }
    if (place == MAX_SETTINGS) {
        return fail_usage(argument->problem, "give at most %d; put the rest into a bench file",
                          MAX_SETTINGS);
    }
    overrides->setting_count += place == overrides->setting_count;
    overrides->settings[place] = argument->value;
    return true;
}

static bool add_esi(const struct argument *argument)
{
    struct overrides *overrides = argument->field;

    if (overrides->esi_count == MAX_ESI_PLACES) {
        return fail_usage(argument->problem, "give at most %d, or their folder", MAX_ESI_PLACES);
    }
    overrides->esi[overrides->esi_count++] = argument->value;
    return true;
}

#define AT(member) .offset = offsetof(struct options, member)

enum {
    TESTING = FOR_TEST | FOR_SWEEP,
    WITH_PORTS = FOR_RUN | TESTING,
    RUNNING = WITH_PORTS | FOR_DEMO,
    RECORDING = RUNNING & ~FOR_SWEEP,
    ALL = RUNNING | FOR_CHECK
};

const struct option bench_options[] = {
    {OPERAND, NULL, add_file, AT(files), FOR_TEST | FOR_CHECK},
    {OPERAND, NULL, add_file, AT(files), ALL, .once = true},
    {TRAILING_WORDS, NULL, NULL, AT(master), TESTING},

    {"--vary", "NAME=FROM..TO", option_text, AT(sweep.vary), FOR_SWEEP,
     "bisect a parameter to find the value at which the verdict changes"},
    {"--resolution", "STEP", option_text, AT(sweep.resolution), FOR_SWEEP,
     "the smallest step (default 1, or a power of ten near 1/200 of the range)", .needs = "--vary"},
    {"--points", "N", option_integer, AT(sweep.points), FOR_SWEEP,
     "start from N evenly spaced values, not only from the ends", 2, MAX_FIRST_POINTS, .once = true,
     .needs = "--vary"},
    {"--random", "N", option_integer, AT(sweep.sequences), FOR_SWEEP,
     "try N sequences of faults before the scenario's last 'expect' steps; shrink the first that "
     "fails, and write it as a scenario",
     1, INT32_MAX, .once = true},
    {"--kinds", "A,B", option_text, AT(sweep.kinds), FOR_SWEEP,
     "use only these kinds of fault, or groups: sensor, firmware, sdo, ethercat, can, safety",
     .needs = "--random"},
    {"--skip-kinds", "A,B", option_text, AT(sweep.skip_kinds), FOR_SWEEP,
     "leave out these kinds or groups", .needs = "--random"},
    {"--faults", "N", option_integer, AT(sweep.max_faults), FOR_SWEEP,
     "the most faults in a sequence (default 5)", 1, MAX_SEQUENCE_FAULTS, .once = true,
     .needs = "--random"},
    {"--longest", "TIME", option_time, AT(sweep.longest_ns), FOR_SWEEP,
     "the longest fault, and the longest pause (default 1s)", NS_PER_MS, NS_PER_HOUR, .once = true,
     .needs = "--random"},
    {"--settle", "TIME", option_time, AT(sweep.settle_ns), FOR_SWEEP,
     "wait between the end of the faults and the expectations", 0, NS_PER_HOUR, .once = true,
     .needs = "--random"},
    {"--output", "FILE", option_text, AT(sweep.output), FOR_SWEEP,
     "write the scenario here (default: NAME-shrunk.yaml, or the next free name)",
     .needs = "--random"},
    {"--force", NULL, option_flag, AT(sweep.force), FOR_SWEEP, "replace that file if it exists",
     .needs = "--output"},
    {"--repeat", "N", option_integer, AT(sweep.repeats), FOR_SWEEP,
     "run each value or sequence N times; it passes if all runs pass", 1, 1000, .once = true},

    {"--virtual", NULL, option_flag, AT(virtual_time), TESTING,
     "run in virtual time: the master's command, with stand-ins for {ethercat} and {can}, or else "
     "the built-in master"},
    {"--master-jitter", "TIME", set_time_or_zero, AT(master_jitter_ns), TESTING,
     "each wait of the master's command ends up to this late (default 50us)", 0, NS_PER_S,
     .needs = "--virtual"},
    {"--master-delay", "TIME", set_time_or_zero, AT(master_delay_ns), TESTING,
     "start the master's command this late (default 0)", 0, NS_PER_HOUR, .needs = "--virtual"},
    {"--veth", NULL, option_flag, AT(veth), TESTING,
     "create a private EtherCAT cable; its name replaces {ethercat} in the master's command, or "
     "else is added at the end"},
    {"--filter", "TEXT", option_text, AT(suite.filter), FOR_TEST,
     "run only scenarios with TEXT in their name or path"},
    {"--tag", "TAG", option_append, AT(suite.tags), FOR_TEST,
     "run only scenarios that have all such tags"},
    {"--skip-tag", "TAG", option_append, AT(suite.skipped_tags), FOR_TEST,
     "leave out scenarios that have this tag"},
    {"--shard", "I/N", set_shard, AT(suite), FOR_TEST,
     "run only every Nth scenario, starting with the Ith"},
    {"--jobs", "N", option_integer, AT(jobs), TESTING,
     "run N scenarios side by side; not on a physical port (default 1)", 1, MAX_RUNNING_WORKERS},
    {"--time-limit", "TIME", option_time, AT(duration_ns), TESTING,
     "fail a scenario that takes longer", 0, LONGEST_TIME_NS},
    {"--budget", "TIME", option_time, AT(budget_ns), TESTING,
     "how late the host may be (default: 100ms, and before a failure three cycles of the master)",
     1, LONGEST_TIME_NS},
    {"--retries", "N", option_integer, AT(retries), TESTING,
     "repeat a run up to N times after trouble of the bench (default 0; in a sweep 3)", 0, 1000},
    {"--fail-on-findings", NULL, option_flag, AT(fail_on_findings), TESTING,
     "fail a scenario in which the audit has a finding"},
    {"--junit", "FILE", option_text, AT(suite.junit), FOR_TEST, "write a JUnit report"},
    {"--json", "FILE", option_text, AT(json), TESTING, "write a JSON report"},
    {"--html", "FILE", option_text, AT(suite.html), FOR_TEST,
     "write an HTML report, with plots and timelines"},
    {"--verbose", NULL, option_flag, AT(verbose), TESTING,
     "print events and the master's output during the run"},

    {"--device", "MODEL[,KEY=VALUE...]", option_append, AT(devices), ALL,
     "add an encoder; the order is the order on the cable"},
    {"--device", "slave=N[,KEY=VALUE...]", .commands = ALL,
     "give a name or keys to a slave of --eni"},
    {"--eni", "FILE", option_text, AT(overrides.eni), ALL,
     "simulate every EtherCAT slave of this ENI file, which the PLC tool exports"},
    {"--esi", "FILE|DIR", add_esi, AT(overrides), ALL,
     "take the slaves' dictionaries from these ESI files"},
    {"--bench", "FILE", option_text, AT(overrides.bench), ALL,
     "take devices and parameters from this file"},
    {"--set", "NAME=VALUE", add_setting, AT(overrides), ALL, "set a parameter of the scenario"},
    {"--plc", "URL", option_text, AT(overrides.plc), ALL,
     "the link to the PLC's variables, as in ads://192.168.0.10"},
    {"--timing", "instant|typical|slow", set_timing, AT(timing), ALL,
     "how long the encoders take to respond (default: as the files say, else instant; in a demo "
     "typical)"},
    {"--conditions", NULL, option_flag, AT(lists_conditions), FOR_CHECK,
     "list the conditions of 'expect' and 'wait'; needs no file"},
    {"--ethercat", "IN[,OUT]", option_text, AT(ethercat), WITH_PORTS,
     "the NIC towards the master, and one behind the last encoder"},
    {"--ethercat", "udp:ADDR:PORT", .commands = WITH_PORTS, "EtherCAT over a UDP socket"},
    {"--link-loss", "carrier|reflect|silent", set_link_loss, AT(link_loss), WITH_PORTS,
     "while the first slave has no link or power, the NIC goes down, sends frames back, or drops "
     "them (default)",
     .once = true},
    {"--can", "IFACE", option_text, AT(can), WITH_PORTS, "a SocketCAN interface"},
    {"--can", "slcan:PATH", .commands = WITH_PORTS,
     "simulate a serial CAN adapter on a pty, linked at PATH"},
    {"--can", "socketcand:ADDR:PORT", .commands = WITH_PORTS, "listen as a socketcand server"},
    {"--can-bitrate", "RATE", set_bitrate, AT(can_bitrate), WITH_PORTS,
     "the bit rate of a bus that has none of its own, as in 500k"},
    {"--can-follow-bitrate", NULL, option_flag, AT(can_follows), WITH_PORTS,
     "change the bus's bit rate when the master changes a node's"},
    {"--realtime", NULL, option_flag, AT(realtime), WITH_PORTS,
     "give the bus thread a core, and poll"},
    {"--rpm", "N", set_speed, AT(speed_urpm), RUNNING, "the shaft's speed"},
    {"--start", "ANGLE", set_start, AT(start), RUNNING,
     "the shaft's initial angle, as in 10.25rev or 90deg"},
    {"--duration", "TIME", option_time, AT(duration_ns), RUNNING, "stop after this time, as in 30s",
     0, LONGEST_TIME_NS},
    {"--seed", "N", option_integer, AT(seed), RUNNING, "the seed of all random values (default 0)",
     0, INT64_MAX},
    {"--state-dir", "DIR", option_text, AT(state_dir), FOR_RUN | FOR_TEST,
     "keep each encoder's non-volatile memory across runs"},
    {"--record", "FILE", option_text, AT(record), RECORDING,
     "write true and reported position, speed and error as CSV"},
    {"--record-period", "TIME", option_time, AT(record_period_ns), RECORDING,
     "the time between its rows (default 1ms)", 50 * NS_PER_US, NS_PER_HOUR},
    {"--capture", "DIR", option_text, AT(capture), RUNNING,
     "write pcap files and logs; each scenario gets a folder"},
    {"--control", "PATH", option_text, AT(control), RUNNING,
     "accept steps on this Unix socket; see 'encsim ctl'"},
    {"--web", "[ADDR:]PORT", option_text, AT(web), RUNNING, "serve the page and the HTTP API"},
    {"--web-token", "TOKEN", option_text, AT(web_token), RUNNING,
     "required beyond loopback; or set ENCSIM_WEB_TOKEN"},
    {0}};

int options_run(enum option_command command, int count, char **words,
                int (*run)(struct options *options))
{
    struct problem problem;
    struct options options = {
        .words = words,
        .duration_ns = TIME_NEVER,
        .record_period_ns = NS_PER_MS,
        .default_timing = command == FOR_DEMO ? TIMING_TYPICAL : TIMING_NOT_GIVEN,
        .retries = command == FOR_SWEEP ? 3 : 0,
        .jobs = 1,
        .master_jitter_ns = -1,
        .master_delay_ns = -1,
        .suite = {.shard = 1, .shard_count = 1},
        .sweep = {.points = 2, .repeats = 1, .max_faults = 5, .longest_ns = NS_PER_S}};
    const struct syntax syntax = {bench_options, .command = command};
    const int status = syntax_parse(&syntax, &options, count, words, &problem)
                           ? run(&options)
                           : problem_report(&problem);

    free(options.files.list);
    free(options.devices.list);
    free(options.suite.tags.list);
    free(options.suite.skipped_tags.list);
    return status;
}
