/* encsim doctor */
#include "sim/commands/commands.h"
#include "sim/commands/doctor/checks.h"
#include "sim/commands/doctor/latency_test.h"
#include "sim/commands/doctor/loop.h"
#include "sim/ports/nic_keeper.h"
#include "sim/util/text/quantity.h"

#define SHORTEST_DURATION_NS (10 * NS_PER_MS)

struct request {
    struct nic_names nics, loop;
    const char *can;
    int64_t duration_ns;
    bool realtime;
};

static bool check_interface_name(const struct argument *argument)
{
    return (*argument->value && strncmp(argument->value, "--", 2) != 0 &&
            !strchr(argument->value, ':')) ||
           fail_usage(argument->problem, "only an interface can be checked; leave it out");
}

static bool set_can(const struct argument *argument)
{
    return check_interface_name(argument) && option_text(argument);
}

static bool parse_names(const struct argument *argument, size_t fewest, const char *form)
{
    struct nic_names *names = argument->field;

    if (!check_interface_name(argument)) {
        return false;
    }
    for (const char *name = argument->value; name; names->count++) {
        const size_t length = strcspn(name, ",");

        if (length == 0 || names->count == COUNT_OF(names->list)) {
            return fail_usage(argument->problem, "write %s", form);
        }
        snprintf(names->list[names->count], sizeof names->list[0], "%.*s", (int)length, name);
        name = name[length] ? name + length + 1 : NULL;
    }
    return names->count >= fewest || fail_usage(argument->problem, "write %s", form);
}

static bool set_nics(const struct argument *argument)
{
    return parse_names(argument, 1, "IN or IN,OUT");
}

static bool set_loop(const struct argument *argument)
{
    const struct nic_names *names = argument->field;

    return parse_names(argument, 2, "A,B for two interfaces that are cabled together") &&
           (strcmp(names->list[0], names->list[1]) != 0 ||
            fail_usage(argument->problem, "A and B must be two interfaces"));
}

static bool set_duration(const struct argument *argument)
{
    const int64_t *duration_ns = argument->field;

    return option_time(argument) &&
           (*duration_ns == 0 || *duration_ns >= SHORTEST_DURATION_NS ||
            fail_usage(argument->problem, "give 10 ms or more, or 0 s not to measure"));
}

static const struct option doctor_options[] = {
    {"--ethercat", "IN[,OUT]", set_nics, offsetof(struct request, nics), .help = "check these NICs",
     .once = true},
    {"--can", "IFACE", set_can, offsetof(struct request, can),
     .help = "check this SocketCAN interface", .once = true},
    {"--loop", "A,B", set_loop, offsetof(struct request, loop),
     .help = "test two NICs or two CAN adapters that are cabled together: A runs the built-in "
             "master, B an encoder",
     .once = true},
    {"--realtime", NULL, option_flag, offsetof(struct request, realtime),
     .help = "run the loop's encoder as 'encsim run --realtime' does", .needs = "--loop"},
    {"--duration", "TIME", set_duration, offsetof(struct request, duration_ns),
     .help = "measure for this time (default 4s; 0s skips the measurement)", .max = NS_PER_HOUR,
     .once = true},
    {0}};

struct interfaces {
    size_t count;
    struct interface_info list[2];
};

static void check(struct doctor_report *report, const struct host_info *host,
                  const struct interfaces *nics, const struct interfaces *adapters)
{
    check_privileges(report, host, nics->count > 0 ? nics->list : NULL,
                     adapters->count > 0 ? adapters->list : NULL);
    check_cores(report, host);
    for (size_t i = 0; i < nics->count; i++) {
        check_nic(report, &nics->list[i]);
    }
    for (size_t i = 0; i < adapters->count; i++) {
        check_can(report, &adapters->list[i]);
    }
}

static void read_interfaces(struct interfaces *interfaces, const struct nic_names *names)
{
    for (interfaces->count = 0; interfaces->count < names->count; interfaces->count++) {
        interface_info_read(&interfaces->list[interfaces->count], names->list[interfaces->count]);
    }
}

static bool measure(int64_t duration_ns, struct problem *problem)
{
    struct latency_test polling;
    struct latency_test sleeping;

    if (!latency_test_run(&polling, ENGINE_POLLING, duration_ns / 2, problem) ||
        !latency_test_run(&sleeping, ENGINE_SLEEPING, duration_ns / 2, problem)) {
        return false;
    }
    printf("\n");
    latency_test_print(stdout, "With", &polling);
    latency_test_print(stdout, "Without", &sleeping);
    printf("That is for one encoder, and leaves half of each cycle to the NIC, the wire and the "
           "master.\n");
    return true;
}

static bool check_host(struct doctor_report *report, const struct host_info *host,
                       const struct request *request, struct problem *problem)
{
    struct interfaces nics;
    struct interfaces adapters = {.count = request->can != NULL};

    read_interfaces(&nics, &request->nics);
    if (request->can) {
        interface_info_read(adapters.list, request->can);
    }
    check(report, host, &nics, &adapters);
    return request->duration_ns == 0 || measure(request->duration_ns, problem);
}

static bool check_loop(struct doctor_report *report, const struct host_info *host,
                       const struct request *request, struct problem *problem)
{
    static const struct interfaces none;
    struct interfaces ends;

    if (request->nics.count > 0 || request->can) {
        return fail_usage(problem,
                          "--loop checks its own interfaces; leave out --ethercat and --can");
    }
    read_interfaces(&ends, &request->loop);

    const struct loop loop = {report,
                              host,
                              &ends.list[0],
                              &ends.list[1],
                              request->realtime ? ENGINE_POLLING : ENGINE_SLEEPING,
                              request->duration_ns};
    const bool is_can =
        (loop.master->exists ? loop.master : loop.encoders)->link.type == LINK_TYPE_CAN;

    check(report, host, is_can ? &none : &ends, is_can ? &ends : &none);
    printf("\n");
    if (report->counts[GRADE_FAILURE] > 0) {
        printf("The loop is not tested until the failures are mended.\n");
        return true;
    }
    return is_can ? loop_check_can(&loop, problem) : loop_check_ethercat(&loop, problem);
}

static int run(int count, char **words)
{
    struct doctor_report report = {.out = stdout};
    struct request request = {.duration_ns = 4 * NS_PER_S};
    struct host_info host;
    struct problem problem;

    if (!syntax_parse(&command_doctor.syntax, &request, count, words, &problem)) {
        return problem_report(&problem);
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    host_info_read(&host);
    if (!(request.loop.count > 0 ? check_loop : check_host)(&report, &host, &request, &problem)) {
        return problem_report(&problem);
    }
    printf("\nFailures: %u. Warnings: %u.\n", report.counts[GRADE_FAILURE],
           report.counts[GRADE_WARNING]);
    return report.counts[GRADE_FAILURE] > 0 ? EXIT_BENCH : EXIT_DONE;
}

const struct command command_doctor = {
    "doctor",
    "[--ethercat IFACE] [--can IFACE] | --loop A,B",
    "Check and measure this host as a bench PC",
    "Checks privileges, the cores and the interfaces, and prints the command that fixes each\n"
    "finding. Then it measures the shortest cycle that the host can hold. Without --loop it "
    "changes\n"
    "nothing and sends no frame. It exits with 3 if a finding would keep a bench from running.\n",
    run,
    .syntax = {.options = doctor_options}};
