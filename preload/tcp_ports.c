#include "preload/tcp_ports.h"

#include <netinet/in.h>
#include <string.h>

#include "preload/scheduler.h"
#include "preload/sockets.h"

/* Both families have the port at the same place. */
union ip_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static bool is_tcp_address(int fd, const struct sockaddr *address, socklen_t size)
{
    return address && size >= sizeof(struct sockaddr_in) &&
           (address->sa_family == AF_INET || address->sa_family == AF_INET6) && is_stream(fd);
}

static union ip_address copy_of(const struct sockaddr *address, socklen_t size)
{
    union ip_address copy = {.v6 = {0}};

    memcpy(&copy, address, min_size(size, sizeof copy));
    return copy;
}

static const struct tcp_port *port_known_as(uint16_t number)
{
    for (size_t i = 0; i < shared->tcp_port_count; i++) {
        if (shared->tcp_ports[i].known_as == number) {
            return &shared->tcp_ports[i];
        }
    }
    return NULL;
}

/* A port that the master has left to the kernel stands for itself. */
static void note_port(int fd, uint16_t wanted)
{
    union ip_address bound = {.v6 = {0}};
    socklen_t size = sizeof bound;

    KERNEL(SYS_getsockname, fd, &bound, &size);
    shared->tcp_ports[shared->tcp_port_count++] = (struct tcp_port){
        .known_as = wanted ? wanted : bound.v4.sin_port, .on_host = bound.v4.sin_port};
}

int private_port_bind(int fd, const struct sockaddr *address, socklen_t size)
{
    if (!is_tcp_address(fd, address, size)) {
        return (int)KERNEL(SYS_bind, fd, address, size);
    }

    union ip_address place = copy_of(address, size);
    const uint16_t wanted = place.v4.sin_port;
    const struct tcp_port *port = port_known_as(wanted);
    const bool is_new = !port && shared->tcp_port_count < MAX_TCP_PORTS;

    place.v4.sin_port = port ? port->on_host : is_new ? 0 : wanted;
    if (KERNEL(SYS_bind, fd, &place, min_size(size, sizeof place)) != 0) {
        return -1;
    }
    if (is_new) {
        note_port(fd, wanted);
    }
    return 0;
}

static bool is_this_host(const union ip_address *address)
{
    const struct in6_addr *v6 = &address->v6.sin6_addr;

    if (address->any.sa_family == AF_INET6 && !IN6_IS_ADDR_V4MAPPED(v6)) {
        return IN6_IS_ADDR_LOOPBACK(v6) || IN6_IS_ADDR_UNSPECIFIED(v6);
    }

    const uint32_t v4 =
        ntohl(address->any.sa_family == AF_INET ? address->v4.sin_addr.s_addr : v6->s6_addr32[3]);

    return v4 == INADDR_ANY || v4 >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

int private_port_connect(int fd, const struct sockaddr *address, socklen_t size)
{
    if (!is_tcp_address(fd, address, size)) {
        return (int)KERNEL(SYS_connect, fd, address, size);
    }

    union ip_address peer = copy_of(address, size);
    const struct tcp_port *port = port_known_as(peer.v4.sin_port);

    if (port && is_this_host(&peer)) {
        peer.v4.sin_port = port->on_host;
    } else if (self->pid == shared->plc_relay_pid) { /* the master does not listen yet */
        return fail_with(ECONNREFUSED);
    }
    return (int)KERNEL(SYS_connect, fd, &peer, min_size(size, sizeof peer));
}

int private_port_name(long call, int fd, struct sockaddr *address, socklen_t *size)
{
    const socklen_t room = size ? *size : 0;

    if (KERNEL(call, fd, address, size) != 0) {
        return -1;
    }
    if (!is_tcp_address(fd, address, room)) {
        return 0;
    }

    in_port_t *number = &((struct sockaddr_in *)address)->sin_port;

    for (size_t i = 0; i < shared->tcp_port_count; i++) {
        if (shared->tcp_ports[i].on_host == *number) {
            *number = shared->tcp_ports[i].known_as;
            break;
        }
    }
    return 0;
}

WRAP(int, getpeername, (int fd, struct sockaddr *address, socklen_t *size), (fd, address, size))
{
    return private_port_name(SYS_getpeername, fd, address, size);
}
