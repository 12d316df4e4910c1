/* What _FORTIFY_SOURCE calls instead of the plain functions. If the buffer is too small, libc's own
 * function ends the program. */
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "preload/wrap.h"

/* NOLINTBEGIN(clang-diagnostic-reserved-identifier) */
WRAP(ssize_t, __read_chk, (int fd, void *bytes, size_t size, size_t room), (fd, bytes, size, room))
{
    return size <= room ? read(fd, bytes, size) : REAL(__read_chk)(fd, bytes, size, room);
}

WRAP(ssize_t, __recv_chk, (int fd, void *bytes, size_t size, size_t room, int flags),
     (fd, bytes, size, room, flags))
{
    return size <= room ? recv(fd, bytes, size, flags)
                        : REAL(__recv_chk)(fd, bytes, size, room, flags);
}

WRAP(ssize_t, __recvfrom_chk,
     (int fd, void *bytes, size_t size, size_t room, int flags, struct sockaddr *from,
      socklen_t *from_size),
     (fd, bytes, size, room, flags, from, from_size))
{
    return size <= room ? recvfrom(fd, bytes, size, flags, from, from_size)
                        : REAL(__recvfrom_chk)(fd, bytes, size, room, flags, from, from_size);
}

WRAP(int, __poll_chk, (struct pollfd * fds, nfds_t count, int timeout_ms, size_t room),
     (fds, count, timeout_ms, room))
{
    return count <= room / sizeof *fds ? poll(fds, count, timeout_ms)
                                       : REAL(__poll_chk)(fds, count, timeout_ms, room);
}

WRAP(int, __ppoll_chk,
     (struct pollfd * fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask,
      size_t room),
     (fds, count, timeout, mask, room))
{
    return count <= room / sizeof *fds ? ppoll(fds, count, timeout, mask)
                                       : REAL(__ppoll_chk)(fds, count, timeout, mask, room);
}
/* NOLINTEND(clang-diagnostic-reserved-identifier) */
