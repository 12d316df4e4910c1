#include "preload/timer_descriptors.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "preload/polling.h"
#include "preload/sockets.h"
#include "preload/vectors.h"

struct timer *timer_with_inode(ino_t inode)
{
    for (struct timer *timer = timers; timer < timers + timer_count; timer++) {
        if (timer->expire && timer->inode == inode) {
            if (timer->is_inherited) {
                refuse("uses a timerfd in a child process that has not created it");
            }
            return timer;
        }
    }
    return NULL;
}

static struct timer *timer_of(int fd)
{
    struct stat file;

    return fstat(fd, &file) == 0 && S_ISSOCK(file.st_mode) ? timer_with_inode(file.st_ino) : NULL;
}

static void release_if_closed(struct timer *timer)
{
    if (timer->expire && timer->inode != 0 && !timer->is_inherited &&
        is_ready(timer->sending_end, 0)) {
        close(timer->sending_end);
        timer->expire = NULL;
    }
}

static void make_readable(struct timer *timer)
{
    const struct msghdr byte = {.msg_iov = &(struct iovec){"", 1}, .msg_iovlen = 1};

    if (!timer->is_readable) {
        timer->is_readable =
            KERNEL(SYS_sendmsg, timer->sending_end, &byte, MSG_DONTWAIT | MSG_NOSIGNAL) == 1;
    } else {
        release_if_closed(timer);
    }
}

static void make_unreadable(int fd, struct timer *timer)
{
    char byte = 0;

    if (timer->is_readable) {
        KERNEL(SYS_recvfrom, fd, &byte, 1, MSG_DONTWAIT, NULL);
    }
    timer->is_readable = false;
    timer->expirations = 0;
}

ssize_t timer_read(int fd, struct timer *timer, const struct iovec *parts, size_t count)
{
    struct wait wait = {0};

    if (vector_size(parts, count) < sizeof timer->expirations) {
        return fail_with(EINVAL);
    }
    while (timer->expirations == 0) {
        if (!socket_wait_again(&wait, fd, 0, SO_RCVTIMEO)) {
            return -1;
        }
    }
    vector_fill(parts, count, &timer->expirations, sizeof timer->expirations);
    make_unreadable(fd, timer);
    return sizeof timer->expirations;
}

/* The flags have the values of those of a socket. */
WRAP(int, timerfd_create, (clockid_t clock, int flags), (clock, flags))
{
    struct stat file;
    int ends[2];

    for (size_t i = 0; i < timer_count; i++) {
        release_if_closed(&timers[i]);
    }
    if (socketpair(AF_UNIX, SOCK_STREAM | flags, 0, ends) != 0 || fstat(ends[0], &file) != 0) {
        return -1;
    }

    struct timer *timer = timer_add(clock, make_readable);

    timer->inode = file.st_ino;
    timer->sending_end = ends[1];
    KERNEL(SYS_fcntl, ends[1], F_SETFD, FD_CLOEXEC);
    return ends[0];
}

WRAP(int, timerfd_settime,
     (int fd, int flags, const struct itimerspec *setting, struct itimerspec *earlier),
     (fd, flags, setting, earlier))
{
    struct timer *timer = timer_of(fd);

    if (!timer) {
        return REAL(timerfd_settime)(fd, flags, setting, earlier);
    }
    make_unreadable(fd, timer);
    return status_of(timer_set(timer, flags & TFD_TIMER_ABSTIME, setting, earlier));
}

WRAP(int, timerfd_gettime, (int fd, struct itimerspec *setting), (fd, setting))
{
    const struct timer *timer = timer_of(fd);

    if (!timer) {
        return REAL(timerfd_gettime)(fd, setting);
    }
    charge_call();
    *setting = timer_setting(timer);
    return 0;
}
