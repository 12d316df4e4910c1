#include "sim/plc/transport.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool transport_poll(struct pollfd *fds, size_t count, int64_t deadline_ns)
{
    for (;;) {
        const int64_t left_ns = deadline_ns - plc_now_ns();
        const struct timespec left = {left_ns / NS_PER_S, left_ns % NS_PER_S};

        if (left_ns <= 0) {
            return false;
        }
        if (ppoll(fds, count, &left, NULL) > 0) {
            return true;
        }
    }
}

/* Returns an errno value. */
static int await(const struct plc_session *session, int fd, short events, int64_t deadline_ns)
{
    struct pollfd fds[] = {{fd, events, 0}, {session->cancel_fd, POLLIN, 0}};

    if (!transport_poll(fds, COUNT_OF(fds), deadline_ns)) {
        return ETIMEDOUT;
    }
    return fds[1].revents ? ECANCELED : 0;
}

bool transport_fail(struct plc_session *session, int error)
{
    if (error == ETIMEDOUT) {
        return plc_session_fail(session, PLC_SILENT, "the PLC has not answered within %g s",
                                ns_to_s(session->url.timeout_ns));
    }
    if (error == 0 || error == ECONNRESET || error == EPIPE) {
        return plc_session_fail(session, PLC_LOST, "the PLC has closed the connection");
    }
    return plc_session_fail(session, PLC_LOST, "the connection to the PLC has failed: %s",
                            strerror(error));
}

/* Returns an errno value. */
static int connect_socket(const struct plc_session *session, int fd, const struct addrinfo *address)
{
    socklen_t size = sizeof(int);

    if (connect(fd, address->ai_addr, address->ai_addrlen) != 0 && errno != EINPROGRESS) {
        return errno;
    }

    int error = await(session, fd, POLLOUT, plc_now_ns() + session->url.timeout_ns);

    if (error == 0) {
        getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size);
    }
    if (address->ai_socktype == SOCK_STREAM) {
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    }
    return error;
}

int transport_connect(struct plc_session *session, int family, int type, uint16_t port)
{
    const struct addrinfo hints = {.ai_family = family, .ai_socktype = type};
    const char *host = session->url.host;
    struct addrinfo *addresses = NULL;
    char service[8];
    int fd = -1;

    snprintf(service, sizeof service, "%u", port);

    int error = getaddrinfo(host, service, &hints, &addresses);

    if (error != 0) {
        plc_session_fail(session, PLC_LOST, "cannot find %s address for %s: %s",
                         family == AF_INET ? "an IPv4" : "an", host, gai_strerror(error));
        return -1;
    }
    for (const struct addrinfo *address = addresses; address && fd < 0;
         address = address->ai_next) {
        fd = socket(address->ai_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        error = fd < 0 ? errno : connect_socket(session, fd, address);
        if (fd >= 0 && error != 0) {
            close(fd);
            fd = -1;
        }
    }
    freeaddrinfo(addresses);
    if (fd < 0) {
        plc_session_fail(session, PLC_LOST, "cannot connect to port %u of %s: %s", port, host,
                         strerror(error));
    }
    return fd;
}

bool transport_send(struct plc_session *session, int fd, const void *bytes, size_t size,
                    int64_t deadline_ns)
{
    for (size_t done = 0; done < size;) {
        const ssize_t sent = write(fd, (const char *)bytes + done, size - done);
        const int error = sent >= 0         ? 0
                          : errno == EAGAIN ? await(session, fd, POLLOUT, deadline_ns)
                                            : errno;

        if (error != 0) {
            return transport_fail(session, error);
        }
        done += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

size_t transport_receive(struct plc_session *session, int fd, void *bytes, size_t room,
                         int64_t deadline_ns)
{
    int error = EAGAIN;

    while (error == EAGAIN) {
        error = await(session, fd, POLLIN, deadline_ns);
        if (error == 0) {
            const ssize_t size = read(fd, bytes, room);

            if (size > 0) {
                return (size_t)size;
            }
            error = size < 0 ? errno : 0;
        }
    }
    transport_fail(session, error);
    return 0;
}
