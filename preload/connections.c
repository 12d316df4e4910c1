/* Connections between the processes of the master. One to any other process is refused: its answers
 * would take real time, in which virtual time runs far ahead. */
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "preload/bus_sockets.h"
#include "preload/polling.h"
#include "preload/sockets.h"
#include "preload/tcp_ports.h"
#include "protocols/base/random.h"

/* An IP address counts by its port alone. Returns 0 for a socket of the system's services, which a
 * master may ask for a user's name, and for other families. */
static uint64_t key_of(const struct sockaddr *address, socklen_t size)
{
    const char *path = ((const struct sockaddr_un *)address)->sun_path;
    uint64_t key = 1;

    if (address->sa_family == AF_INET || address->sa_family == AF_INET6) {
        return ((const struct sockaddr_in *)address)->sin_port;
    }
    if (address->sa_family != AF_UNIX ||
        strncmp(path, "/run/systemd/", strlen("/run/systemd/")) == 0 ||
        strncmp(path, "/var/", strlen("/var/")) == 0) {
        return 0;
    }
    for (const char *at = path; at < (const char *)address + size; at++) {
        key = random_mix(key + (uint8_t)*at);
    }
    return key;
}

static uint64_t key_by(long call, int fd)
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;

    return private_port_name(call, fd, (struct sockaddr *)&address, &size) == 0
               ? key_of((struct sockaddr *)&address, size)
               : 0;
}

static void note_own(uint64_t key)
{
    shared->own_addresses[shared->own_address_count++ % MAX_OWN_ADDRESSES] = key;
}

static bool is_own(uint64_t key)
{
    for (size_t i = 0; i < min_size(shared->own_address_count, MAX_OWN_ADDRESSES); i++) {
        if (shared->own_addresses[i] == key) {
            return true;
        }
    }
    return false;
}

/* Nagle's algorithm would wait for a timer of the kernel. */
static void send_at_once(int fd)
{
    const int yes = 1;

    KERNEL(SYS_setsockopt, fd, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
}

/* With --veth the master has a network of its own, in which any port is free and allowed. */
WRAP(int, bind, (int fd, const struct sockaddr *address, socklen_t size), (fd, address, size))
{
    struct bus_socket *bus = bus_socket_of(fd);
    const int result =
        bus ? bus_socket_bind(bus, address, size) : private_port_bind(fd, address, size);

    if (bus || (result != 0 && errno != EADDRINUSE && errno != EACCES) ||
        (address->sa_family != AF_INET && address->sa_family != AF_INET6)) {
        return result;
    }
    if (result == 0 && key_of(address, size) != 0) {
        note_own(~key_of(address, size)); /* not the key of a listener */
    } else if (result != 0 && !is_own(~key_of(address, size))) {
        refuse("binds a UDP port that needs root, or that another program or job holds");
    }
    return result;
}

WRAP(int, listen, (int fd, int backlog), (fd, backlog))
{
    const int result = REAL(listen)(fd, backlog);

    if (result == 0) {
        send_at_once(fd);
        note_own(key_by(SYS_getsockname, fd));
    }
    return result;
}

/* On loopback, a connection that nobody takes has failed when the call returns. */
WRAP(int, connect, (int fd, const struct sockaddr *address, socklen_t size), (fd, address, size))
{
    struct bus_socket *bus = bus_socket_of(fd);

    if (bus) {
        return bus->is_broadcast_manager ? bus_socket_bind(bus, address, size)
                                         : fail_with(EOPNOTSUPP);
    }

    const int result = private_port_connect(fd, address, size);
    const int error = errno;

    if ((result == 0 || (error == EINPROGRESS && !is_ready(fd, 0))) && is_stream(fd)) {
        const uint64_t key =
            address->sa_family == AF_UNIX ? key_by(SYS_getpeername, fd) : key_of(address, size);

        if (key != 0 && !is_own(key)) {
            refuse("connects to a program outside virtual time");
        }
        send_at_once(fd);
    }
    errno = error;
    return result;
}

WRAP(int, accept4, (int fd, struct sockaddr *address, socklen_t *size, int flags),
     (fd, address, size, flags))
{
    struct wait wait = {0};

    while (!is_ready(fd, POLLIN)) {
        if (!socket_wait_again(&wait, fd, 0, SO_RCVTIMEO)) {
            return -1;
        }
    }
    return REAL(accept4)(fd, address, size, flags);
}

WRAP(int, accept, (int fd, struct sockaddr *address, socklen_t *size), (fd, address, size))
{
    return virtual_accept4(fd, address, size, 0);
}
