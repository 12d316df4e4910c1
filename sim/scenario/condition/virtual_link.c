#include "sim/scenario/condition/virtual_link.h"

#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "sim/virtual_time/shared_clock.h"

static bool is_loopback(const char *host)
{
    struct in_addr v4;
    struct in6_addr v6;

    return strcasecmp(host, "localhost") == 0 ||
           (inet_pton(AF_INET, host, &v4) == 1 &&
            ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET) ||
           (inet_pton(AF_INET6, host, &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6));
}

const char *virtual_link_obstacle(const struct plc_url *url)
{
    if (url->protocol == PLC_NO_PROTOCOL) {
        return "has no PLC without --plc";
    }
    if (url->protocol == PLC_OPC_UA) {
        return "has no link over OPC UA";
    }
    return url->protocol == PLC_BRIDGE || is_loopback(url->host)
               ? NULL
               : "reaches only the master that it starts, at 127.0.0.1";
}

/* Nothing is preloaded into a program with file capabilities, unless it is started through the
 * dynamic loader, which leaves them behind. */
static bool start_relay(struct virtual_link *link, struct engine *engine, int fd,
                        struct problem *problem)
{
    char program[PATH_MAX] = "/proc/self/exe";
    char descriptor[16];
    Dl_info loader = {0};

    if (getauxval(AT_SECURE) && realpath("/proc/self/exe", program)) {
        dladdr((void *)getauxval(AT_BASE), &loader); /* NOLINT(performance-no-int-to-ptr) */
    }
    snprintf(descriptor, sizeof descriptor, "%d", fd);

    char *const argv[] = {(char *)loader.dli_fname, program, PLC_RELAY_COMMAND, descriptor, NULL};

    return child_start_on_bench_time(&link->relay, engine, argv[0] ? argv : argv + 1, 0, problem);
}

bool virtual_link_start(struct virtual_link *link, struct engine *engine, struct problem *problem)
{
    int ends[2] = {-1, -1};
    const bool has_socket = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0 &&
                            fcntl(ends[1], F_SETFD, 0) == 0 &&
                            send(ends[0], &link->start, sizeof link->start, MSG_DONTWAIT) > 0;
    const bool has_started =
        has_socket ? start_relay(link, engine, ends[1], problem)
                   : fail_bench(problem, "cannot start the link to the PLC: %s", strerror(errno));

    close(ends[1]);
    if (!has_started) {
        close(ends[0]);
        return false;
    }
    link->socket = ends[0];
    shared_clock_state(shared_clock_of(engine))->plc_relay_pid = link->relay.pid;
    return true;
}

bool virtual_link_write(struct virtual_link *link, size_t variable, const char *text,
                        uint64_t write_id)
{
    struct plc_relay_write request = {.variable = variable, .id = write_id};

    snprintf(request.text, sizeof request.text, "%s", text);
    link->relay.engine->stream_transfers++; /* ends the relay's wait for input */
    return send(link->socket, &request, sizeof request, MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

bool virtual_link_next(const struct virtual_link *link, struct plc_event *event)
{
    return recv(link->socket, event, sizeof *event, MSG_DONTWAIT) == sizeof *event;
}

void virtual_link_close(struct virtual_link *link)
{
    if (link && link->relay.engine) {
        child_end(&link->relay, 0);
        output_lines_clear(&link->relay.printed);
        close(link->socket);
    }
    free(link);
}
