/* encsim ctl */
#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/commands/commands.h"
#include "sim/services/control/control.h"
#include "sim/services/scenario_writer.h"
#include "sim/util/text/json_text.h"

/* The socket takes a line, so YAML of several lines is written again in braces. */
static bool put_as_line(FILE *out, const char *text, struct problem *problem)
{
    struct source source = {.problem = problem};

    if (!source_parse(&source, text)) {
        source_release(&source);
        return false;
    }
    for (yaml_node_t *node = source.document.nodes.start; node < source.document.nodes.top;
         node++) {
        if (node->type == YAML_SCALAR_NODE) {
            node->data.scalar.style = YAML_DOUBLE_QUOTED_SCALAR_STYLE;
        } else if (node->type == YAML_MAPPING_NODE) {
            node->data.mapping.style = YAML_FLOW_MAPPING_STYLE;
        } else {
            node->data.sequence.style = YAML_FLOW_SEQUENCE_STYLE;
        }
    }
    source.document.start_implicit = source.document.end_implicit = 1;
    scenario_write_document(&source.document, out);
    return true;
}

static FILE *connect_to(const char *path, struct problem *problem)
{
    struct sockaddr_un address;

    if (!control_address(path, &address, problem)) {
        return NULL;
    }

    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

    if (fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof address) == 0) {
        return fdopen(fd, "r+");
    }
    fail_bench(problem, "no simulator answers at %s: %s; %s", path, strerror(errno),
               errno == EACCES ? "use sudo, or join the socket's group and log in again"
                               : "start one with --control");
    if (fd >= 0) {
        close(fd);
    }
    return NULL;
}

static bool show_reply(FILE *socket, struct problem *problem)
{
    json_t *reply = json_loadf(socket, JSON_DISABLE_EOF_CHECK, NULL);
    const bool done = json_is_true(json_object_get(reply, "ok"));

    if (!reply) {
        return fail_bench(problem, "the simulator closed the connection before it answered");
    }
    json_dumpf(reply, stdout, isatty(STDOUT_FILENO) ? JSON_AS_LINE | JSON_INDENT(2) : JSON_AS_LINE);
    putchar('\n');
    fflush(stdout);
    if (!done) {
        fail_bench(problem, "%s", json_text_at(reply, "error"));
        problem->status = (enum exit_status)clamp_i64((int64_t)json_number_at(reply, "exit_status"),
                                                      EXIT_EXPECTATION, EXIT_BENCH);
    }
    json_decref(reply);
    return done;
}

static bool exchange(const char *path, const char *step, struct problem *problem)
{
    FILE *socket = connect_to(path, problem);
    bool done = socket != NULL;

    signal(SIGPIPE, SIG_IGN);
    if (done && strchr(step, '\n')) {
        done = put_as_line(socket, step, problem);
    } else if (done) {
        /* A bare name, as in 'status', is a step without values. */
        fprintf(socket, strpbrk(step, ":{[") ? "%s\n" : "%s: {}\n", step);
    }
    if (done) {
        fflush(socket);
        done = show_reply(socket, problem);
    }
    if (socket) {
        fclose(socket);
    }
    return done;
}

struct ctl_request {
    const char *path, *step;
};

/* Unlike option_text, it lets a later --control replace an earlier one. */
static bool set_path(const struct argument *argument)
{
    return option_text(argument);
}

static const struct option ctl_options[] = {
    {OPERAND, NULL, option_text, .offset = offsetof(struct ctl_request, step)},
    {"--control", "PATH", set_path, offsetof(struct ctl_request, path),
     .help = "the simulator's socket"},
    {0}};

static int run(int count, char **words)
{
    struct ctl_request request = {0};
    struct problem problem;

    if (!syntax_parse(&command_ctl.syntax, &request, count, words, &problem) || !request.path ||
        !request.step || !request.step[strspn(request.step, " \t\r\n")]) {
        fail_usage(&problem, "give --control PATH and one step in quotes; see 'encsim ctl --help'");
        return problem_report(&problem);
    }
    return exchange(request.path, request.step, &problem) ? EXIT_DONE : problem_report(&problem);
}

const struct command command_ctl = {
    "ctl",
    "--control PATH STEP",
    "Send one step to a running simulator",
    "STEP is YAML or JSON. The reply, in JSON, is printed once the step has taken effect.\n"
    "Exit status: 0 done, 1 an expectation failed, 2 a wrong step, 3 no simulator.\n",
    run,
    .syntax = {ctl_options, .allows_dashes = true},
    "Examples:\n"
    "  encsim ctl --control sim.sock 'fault: {device: left, kind: link-down, for: 200 ms}'\n"
    "  encsim ctl --control sim.sock status\n"};
