#include "preload/sockets.h"

#include "preload/broadcast_manager.h"
#include "preload/bus_frames.h"
#include "preload/bus_sockets.h"
#include "preload/clocks.h"
#include "preload/netlink.h"
#include "preload/polling.h"
#include "preload/vectors.h"

/* The kernel counts a socket's timeout in ticks, so 1 us takes 4 to 8 ms. SOEM 1.4 relies on it. */
#define TICK_NS (4 * NS_PER_MS)

static int64_t socket_deadline(int fd, int option)
{
    struct timeval timeout = {0};
    socklen_t size = sizeof timeout;

    KERNEL(SYS_getsockopt, fd, SOL_SOCKET, option, &timeout, &size);

    const int64_t ticks = (ns_of_timeval(&timeout) + TICK_NS - 1) / TICK_NS;

    return ticks > 0 ? (shared->now_ns / TICK_NS + ticks + 1) * TICK_NS : TIME_NEVER;
}

bool socket_wait_again(struct wait *wait, int fd, int flags, int timeout_option)
{
    if (wait->overshoot_ns == 0) {
        *wait = wait_for_descriptor(flags & (MSG_DONTWAIT | MSG_ERRQUEUE) || is_nonblocking(fd)
                                        ? 0
                                        : socket_deadline(fd, timeout_option));
    }
    if (wait_again(wait)) {
        return true;
    }
    errno = wait->error == EINTR ? EINTR : EAGAIN;
    return false;
}

static ssize_t transfer(long call, int fd, const struct msghdr *message, int flags,
                        struct wait *wait)
{
    ssize_t size = 0;

    while ((size = KERNEL(call, fd, message, flags | MSG_DONTWAIT)) < 0 && errno == EAGAIN &&
           socket_wait_again(wait, fd, flags, call == SYS_sendmsg ? SO_SNDTIMEO : SO_RCVTIMEO)) {
    }
    return size;
}

bool is_stream(int fd)
{
    int type = 0;
    socklen_t size = sizeof type;

    KERNEL(SYS_getsockopt, fd, SOL_SOCKET, SO_TYPE, &type, &size);
    return type == SOCK_STREAM;
}

/* A stream may take or give only a part at a time. */
static ssize_t transfer_all(long call, int fd, const struct msghdr *message, int flags)
{
    struct wait wait = {0};
    ssize_t done = transfer(call, fd, message, flags, &wait);

    for (ssize_t size = done; size > 0; done += size > 0 ? size : 0) {
        struct iovec rest = vector_at(message->msg_iov, message->msg_iovlen, (size_t)done);

        turns_note_input(shared); /* the other end can go on, while this call may wait again */
        size = rest.iov_len > 0 && is_stream(fd)
                   ? transfer(call, fd, &(struct msghdr){.msg_iov = &rest, .msg_iovlen = 1}, flags,
                              &wait)
                   : 0;
    }
    return done;
}

ssize_t socket_receive(int fd, struct bus_socket *bus, struct msghdr *message, int flags)
{
    struct wait wait = {0};
    ssize_t size = 0;

    if (!bus) {
        return (flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL
                   ? transfer_all(SYS_recvmsg, fd, message, flags)
                   : netlink_put_answer(fd, message, flags,
                                        transfer(SYS_recvmsg, fd, message, flags, &wait));
    }
    if (bus->is_broadcast_manager) {
        refuse(ONLY_SENDS);
    }
    while ((size = bus_frame_receive(fd, bus, message, flags)) < 0 && errno == EAGAIN &&
           socket_wait_again(&wait, fd, flags, SO_RCVTIMEO)) {
    }
    return size;
}

ssize_t socket_send(int fd, struct bus_socket *bus, const struct msghdr *message, int flags)
{
    if (bus) {
        return bus->is_broadcast_manager ? broadcast_manager_take(bus, message)
                                         : bus_frame_send(bus, message);
    }
    return netlink_take_request(fd, message)
               ? (ssize_t)vector_size(message->msg_iov, message->msg_iovlen)
               : transfer_all(SYS_sendmsg, fd, message, flags);
}

WRAP(ssize_t, recvmsg, (int fd, struct msghdr *message, int flags), (fd, message, flags))
{
    return socket_receive(fd, bus_socket_of(fd), message, flags);
}

WRAP(ssize_t, recvfrom,
     (int fd, void *bytes, size_t size, int flags, struct sockaddr *from, socklen_t *from_size),
     (fd, bytes, size, flags, from, from_size))
{
    const bool wants_sender = from && from_size;
    struct msghdr message = {.msg_name = wants_sender ? from : NULL,
                             .msg_namelen = wants_sender ? *from_size : 0,
                             .msg_iov = &(struct iovec){bytes, size},
                             .msg_iovlen = 1};
    const ssize_t received = virtual_recvmsg(fd, &message, flags);

    if (received >= 0 && wants_sender) {
        *from_size = message.msg_namelen;
    }
    return received;
}

WRAP(ssize_t, recv, (int fd, void *bytes, size_t size, int flags), (fd, bytes, size, flags))
{
    return virtual_recvfrom(fd, bytes, size, flags, NULL, NULL);
}

/* As in the kernel, the timeout is checked only after a message. */
WRAP(int, recvmmsg,
     (int fd, struct mmsghdr *messages, unsigned count, int flags, struct timespec *timeout),
     (fd, messages, count, flags, timeout))
{
    const int64_t deadline_ns = deadline_after(timeout);
    int done = 0;

    while ((unsigned)done < count && (done == 0 || shared->now_ns < deadline_ns)) {
        const int waiting = done > 0 && flags & MSG_WAITFORONE ? MSG_DONTWAIT : 0;
        const ssize_t size =
            virtual_recvmsg(fd, &messages[done].msg_hdr, (flags & ~MSG_WAITFORONE) | waiting);

        if (size < 0) {
            return done > 0 ? done : -1;
        }
        messages[done++].msg_len = (unsigned)size;
    }
    return done;
}

WRAP(ssize_t, sendmsg, (int fd, const struct msghdr *message, int flags), (fd, message, flags))
{
    return socket_send(fd, bus_socket_of(fd), message, flags);
}

WRAP(ssize_t, sendto,
     (int fd, void *bytes, size_t size, int flags, struct sockaddr *to, socklen_t to_size),
     (fd, bytes, size, flags, to, to_size))
{
    const struct msghdr message = {.msg_name = to,
                                   .msg_namelen = to ? to_size : 0,
                                   .msg_iov = &(struct iovec){bytes, size},
                                   .msg_iovlen = 1};

    return virtual_sendmsg(fd, &message, flags);
}

WRAP(ssize_t, send, (int fd, void *bytes, size_t size, int flags), (fd, bytes, size, flags))
{
    return virtual_sendto(fd, bytes, size, flags, NULL, 0);
}

WRAP(int, sendmmsg, (int fd, struct mmsghdr *messages, unsigned count, int flags),
     (fd, messages, count, flags))
{
    for (int done = 0; (unsigned)done < count; done++) {
        const ssize_t size = virtual_sendmsg(fd, &messages[done].msg_hdr, flags);

        if (size < 0) {
            return done > 0 ? done : -1;
        }
        messages[done].msg_len = (unsigned)size;
    }
    return (int)count;
}
