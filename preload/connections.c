/* Connections between the processes of the master. One to any other process is refused: its answers
 * would take real time, in which virtual time runs far ahead. */
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "preload/polling.h"
#include "preload/sockets.h"

/* In network order; 0 if it is not an IP address. */
static uint16_t port_of(const struct sockaddr *address)
{
    switch (address->sa_family) {
    case AF_INET:
        return ((const struct sockaddr_in *)address)->sin_port;
    case AF_INET6:
        return ((const struct sockaddr_in6 *)address)->sin6_port;
    default:
        return 0;
    }
}

static bool is_masters_port(uint16_t port)
{
    for (size_t i = 0; i < min_size(shared->listening_count, MAX_LISTENING_PORTS); i++) {
        if (shared->listening_ports[i] == port) {
            return true;
        }
    }
    return false;
}

/* Nagle's algorithm would wait for a timer of the kernel. Returns false if it is not TCP. */
static bool send_at_once(int fd)
{
    const int saved_errno = errno;
    const int yes = 1;
    const bool is_tcp = KERNEL(SYS_setsockopt, fd, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes) == 0;

    errno = saved_errno;
    return is_tcp;
}

WRAP(int, listen, (int fd, int backlog), (fd, backlog))
{
    const int result = REAL(listen)(fd, backlog);
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;

    if (result == 0 && send_at_once(fd) && KERNEL(SYS_getsockname, fd, &address, &size) == 0) {
        shared->listening_ports[shared->listening_count++ % MAX_LISTENING_PORTS] =
            port_of((const struct sockaddr *)&address);
    }
    return result;
}

/* On loopback, a connection that nobody takes has failed when the call returns. */
WRAP(int, connect, (int fd, const struct sockaddr *address, socklen_t size), (fd, address, size))
{
    const int result = REAL(connect)(fd, address, size);

    if ((result == 0 || (errno == EINPROGRESS && !is_ready(fd, 0))) && port_of(address) != 0 &&
        send_at_once(fd) && !is_masters_port(port_of(address))) {
        refuse("connects by TCP to a program outside virtual time");
    }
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
