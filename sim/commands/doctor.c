/* encsim doctor */
#include "sim/commands/commands.h"
#include "sim/commands/doctor/checks.h"
#include "sim/commands/doctor/latency_test.h"
#include "sim/util/text/quantity.h"

#define SHORTEST_DURATION_NS (10 * NS_PER_MS)

struct request {
    size_t nic_count;
    char nics[2][256];
    const char *can;
    int64_t duration_ns;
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

static bool set_nics(const struct argument *argument)
{
    struct request *request = argument->target;

    if (!check_interface_name(argument)) {
        return false;
    }
    for (const char *name = argument->value; name; request->nic_count++) {
        const size_t length = strcspn(name, ",");

        if (length == 0 || request->nic_count == COUNT_OF(request->nics)) {
            return fail_usage(argument->problem, "write IN or IN,OUT");
        }
        snprintf(request->nics[request->nic_count], sizeof request->nics[0], "%.*s", (int)length,
                 name);
        name = name[length] ? name + length + 1 : NULL;
    }
    return true;
}

static bool set_duration(const struct argument *argument)
{
    const int64_t *duration_ns = argument->field;

    return option_time(argument) &&
           (*duration_ns == 0 || *duration_ns >= SHORTEST_DURATION_NS ||
            fail_usage(argument->problem, "give 10 ms or more, or 0 s not to measure"));
}

static const struct option doctor_options[] = {
    {"--ethercat", "IN[,OUT]", set_nics, .help = "check these NICs", .once = true},
    {"--can", "IFACE", set_can, offsetof(struct request, can),
     .help = "check this SocketCAN interface", .once = true},
    {"--duration", "TIME", set_duration, offsetof(struct request, duration_ns),
     .help = "measure for this time (default 4s; 0s skips the measurement)", .max = NS_PER_HOUR,
     .once = true},
    {0}};

static void check(struct doctor_report *report, const struct request *request)
{
    struct host_info host;
    struct interface_info nics[COUNT_OF(request->nics)];
    struct interface_info can;

    host_info_read(&host);
    for (size_t i = 0; i < request->nic_count; i++) {
        interface_info_read(&nics[i], request->nics[i]);
    }
    if (request->can) {
        interface_info_read(&can, request->can);
    }
    check_privileges(report, &host, request->nic_count > 0 ? nics : NULL,
                     request->can ? &can : NULL);
    check_cores(report, &host);
    for (size_t i = 0; i < request->nic_count; i++) {
        check_nic(report, &nics[i]);
    }
    if (request->can) {
        check_can(report, &can);
    }
}

static bool measure(int64_t duration_ns, struct problem *problem)
{
    struct latency_test polling;
    struct latency_test sleeping;

    fflush(stdout);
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

static int run(int count, char **words)
{
    struct doctor_report report = {.out = stdout};
    struct request request = {.duration_ns = 4 * NS_PER_S};
    struct problem problem;

    if (!syntax_parse(&command_doctor.syntax, &request, count, words, &problem)) {
        return problem_report(&problem);
    }
    check(&report, &request);
    if (request.duration_ns > 0 && !measure(request.duration_ns, &problem)) {
        return problem_report(&problem);
    }
    printf("\nFailures: %u. Warnings: %u.\n", report.counts[GRADE_FAILURE],
           report.counts[GRADE_WARNING]);
    return report.counts[GRADE_FAILURE] > 0 ? EXIT_BENCH : EXIT_DONE;
}

const struct command command_doctor = {
    "doctor",
    "[--ethercat IFACE] [--can IFACE]",
    "Check and measure this host as a bench PC",
    "Checks privileges, the cores and the interfaces, and prints the command that fixes each\n"
    "finding. Then it measures the shortest cycle that the host can hold. It changes nothing and\n"
    "sends no frame. It exits with 3 if a finding would keep a bench from running.\n",
    run,
    .syntax = {.options = doctor_options}};
