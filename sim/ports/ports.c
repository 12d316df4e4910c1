#include "sim/ports/ports.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <unistd.h>

#include "sim/ports/nic_keeper.h"
#include "sim/util/text/quantity.h"

static const char *after_prefix(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

static bool parse_nics(const char *spec, struct nic_names *names, struct problem *problem)
{
    char *in = names->list[EC_END_IN];
    const char *comma = strchr(spec, ',');
    const char *out = comma ? comma + 1 : NULL;

    names->count = out ? 2 : 1;
    snprintf(in, sizeof names->list[0], "%.*s", (int)strcspn(spec, ","), spec);
    snprintf(names->list[EC_END_OUT], sizeof names->list[0], "%s", out ? out : "");
    if (!*in || strchr(spec, ':') || (out && (!*out || strchr(out, ',')))) {
        return fail_usage(problem, "write IN, IN,OUT or udp:ADDR:PORT");
    }
    return !out || strcmp(in, out) != 0 || fail_usage(problem, "IN and OUT must be two interfaces");
}

bool port_keep_ethercat(struct nic_keeper **keeper, const char *spec, enum link_loss mode,
                        bool stands_by, struct problem *problem)
{
    struct nic_names names;

    *keeper = NULL;
    if (mode == LINK_LOSS_SILENT) {
        return true;
    }
    if (!spec || after_prefix(spec, "udp:")) {
        return fail_usage(problem,
                          "--link-loss acts on a NIC; add --ethercat IFACE, or leave it out");
    }
    if (parse_nics(spec, &names, problem)) {
        *keeper = nic_keeper_open(&names, mode, stands_by, problem);
    }
    return *keeper || fail_within(problem, "--ethercat %s", spec);
}

bool port_open_ethercat(struct engine *engine, const char *spec, struct nic_keeper *keeper,
                        struct problem *problem)
{
    const char *address = after_prefix(spec, "udp:");
    struct nic_names names;

    return (address ? port_open_udp(engine, address, problem)
                    : parse_nics(spec, &names, problem) &&
                          port_open_nic(engine, &names, keeper, problem)) ||
           fail_within(problem, "--ethercat %s", spec);
}

bool port_open_can(struct engine *engine, const char *spec, struct problem *problem)
{
    const char *path = after_prefix(spec, "slcan:");
    const char *address = after_prefix(spec, "socketcand:");
    bool done = false;

    if (path && *path) {
        done = port_open_slcan(engine, path, problem);
    } else if (address) {
        done = port_open_socketcand(engine, address, problem);
    } else if (*spec && !strchr(spec, ':')) {
        done = port_open_socketcan(engine, spec, problem);
    } else {
        fail_usage(problem, "write IFACE, slcan:PATH or socketcand:ADDR:PORT");
    }
    return done || fail_within(problem, "--can %s", spec);
}

bool port_watch(struct plugin *plugin, ev_io *watcher, int fd,
                void (*on_readable)(struct ev_loop *loop, ev_io *watcher, int events))
{
    if (fd >= 0) {
        ev_io_init(watcher, on_readable, fd, EV_READ);
        watcher->data = plugin;
        ev_io_start(plugin->engine->bus_loop, watcher);
    }
    return fd >= 0;
}

void port_close_watcher(struct engine *engine, ev_io *watcher)
{
    if (watcher->data) {
        ev_io_stop(engine->bus_loop, watcher);
        close(watcher->fd);
    }
}

/* After the interface has been down, the first call on the socket only returns that old error. */
int port_send(int fd, const void *frame, size_t size)
{
    ssize_t sent = send(fd, frame, size, 0);

    if (sent < 0 && (errno == ENETDOWN || errno == ENODEV)) {
        sent = send(fd, frame, size, 0);
    }
    return sent < 0 ? errno : 0;
}

void port_note_failed_send(struct engine *engine, enum bus_kind bus, int error)
{
    trouble_note(&engine->troubles, bus, TROUBLE_SEND, trouble_at(engine_now(engine), 1, error));
}

static struct addrinfo *resolve(const char *address, int type, struct problem *problem)
{
    const struct addrinfo hints = {.ai_socktype = type, .ai_flags = AI_NUMERICSERV};
    const char *colon = strrchr(address, ':');
    struct addrinfo *found = NULL;
    char host[256];
    char service[8];
    int64_t port = 0;

    if (!colon || colon == address) {
        fail_usage(problem, "give an address and a port, as in 127.0.0.1:29536");
        return NULL;
    }
    if (!parse_integer(colon + 1, 1, UINT16_MAX, &port, problem)) {
        fail_within(problem, "the port");
        return NULL;
    }

    const int brackets = address[0] == '[' && colon[-1] == ']';

    snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * brackets, address + brackets);
    snprintf(service, sizeof service, "%d", (int)port);

    const int error = getaddrinfo(host, service, &hints, &found);

    if (error != 0) {
        fail_usage(problem, "'%s' is not an address of this machine: %s", host,
                   gai_strerror(error));
        return NULL;
    }
    return found;
}

int port_bind_to(const struct sockaddr *address, socklen_t size, int type)
{
    const int reuse = type == SOCK_STREAM;
    const int fd = socket(address->sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd >= 0 &&
        (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse) != 0 ||
         bind(fd, address, size) != 0 || (type == SOCK_STREAM && listen(fd, SOMAXCONN) != 0))) {
        close(fd); /* which leaves errno alone when it succeeds */
        return -1;
    }
    return fd;
}

int port_bind(const char *address, int type, struct problem *problem)
{
    struct addrinfo *found = resolve(address, type, problem);

    if (!found) {
        return -1;
    }

    const int fd = port_bind_to(found->ai_addr, found->ai_addrlen, type);

    if (fd < 0) {
        fail_bench(problem, "cannot listen there: %s; choose another address or port",
                   strerror(errno));
    }
    freeaddrinfo(found);
    return fd;
}
