/* encsim doctor */
#include "sim/commands/commands.h"
#include "sim/commands/doctor/checks.h"
#include "sim/commands/doctor/latency_test.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/suggest.h"

#define SHORTEST_DURATION_NS (10 * NS_PER_MS)

enum option {
    ETHERCAT,
    CAN,
    DURATION,
    OPTIONS
};

struct request {
    size_t nic_count;
    char nics[2][256];
    const char *can;
    int64_t duration_ns;
};

static bool read_words(const char *values[OPTIONS], int count, char **words,
                       struct problem *problem)
{
    static const char *const names[] = {"--ethercat", "--can", "--duration"};

    for (int i = 1; i < count; i++) {
        const char *value = strchr(words[i], '=');
        char name[64];
        struct suggestion suggestion = {.typed = name};
        size_t option = 0;

        snprintf(name, sizeof name, "%.*s", (int)strcspn(words[i], "="), words[i]);
        for (; option < OPTIONS && strcmp(name, names[option]) != 0; option++) {
            suggestion_offer(&suggestion, names[option]);
        }
        if (option == OPTIONS) {
            return fail_usage(problem, "unknown option '%s'; did you mean '%s'?", name,
                              suggestion.nearest);
        }
        value = value ? value + 1 : i + 1 < count ? words[++i] : "";
        if (!*value || strncmp(value, "--", 2) == 0 || values[option]) {
            return fail_usage(problem, "%s needs one value; see 'encsim doctor --help'", name);
        }
        if (option != DURATION && strchr(value, ':')) {
            return fail_usage(problem, "%s %s: only an interface can be checked; leave it out",
                              name, value);
        }
        values[option] = value;
    }
    return true;
}

static bool read_request(struct request *request, int count, char **words, struct problem *problem)
{
    const char *values[OPTIONS] = {0};

    *request = (struct request){.duration_ns = 4 * NS_PER_S};
    if (!read_words(values, count, words, problem)) {
        return false;
    }
    request->can = values[CAN];
    for (const char *name = values[ETHERCAT]; name; request->nic_count++) {
        const size_t length = strcspn(name, ",");

        if (length == 0 || request->nic_count == COUNT_OF(request->nics)) {
            return fail_usage(problem, "--ethercat %s: write IN or IN,OUT", values[ETHERCAT]);
        }
        snprintf(request->nics[request->nic_count], sizeof request->nics[0], "%.*s", (int)length,
                 name);
        name = name[length] ? name + length + 1 : NULL;
    }
    return !values[DURATION] ||
           (parse_time(values[DURATION], NS_PER_HOUR, &request->duration_ns, problem) &&
            (request->duration_ns == 0 || request->duration_ns >= SHORTEST_DURATION_NS ||
             fail_usage(problem, "give 10 ms or more, or 0 s not to measure"))) ||
           fail_within(problem, "--duration %s", values[DURATION]);
}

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
    struct request request;
    struct problem problem;

    if (!read_request(&request, count, words, &problem)) {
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
    "doctor", "[--ethercat IFACE] [--can IFACE]", "Check and measure this host as a bench PC",
    "Checks privileges, the cores and the interfaces, and prints the command that mends each\n"
    "finding. Then it measures the shortest cycle that the host can hold. It changes nothing and\n"
    "sends no frame. It exits with 3 if a finding would keep a bench from running.\n"
    "\n"
    "  --ethercat IN[,OUT]            check these NICs\n"
    "  --can IFACE                    check this SocketCAN interface\n"
    "  --duration TIME                measure for so long (default 4s; 0s not at all)\n",
    run};
