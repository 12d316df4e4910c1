#include "preload/polling.h"

#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <unistd.h>

#include "preload/clocks.h"

static int poll_now(struct pollfd *fds, nfds_t count)
{
    struct timespec no_time = {0};

    return (int)KERNEL(SYS_ppoll, fds, count, &no_time, NULL);
}

bool is_ready(int fd, short events)
{
    return poll_now(&(struct pollfd){fd, events, 0}, 1) != 0;
}

bool is_nonblocking(int fd)
{
    return KERNEL(SYS_fcntl, fd, F_GETFL) & O_NONBLOCK;
}

bool may_retry(struct wait *wait, int would_block)
{
    if (errno != would_block) {
        if (errno == EAGAIN) {
            charge_call();
        }
        return false;
    }
    if (wait_again(wait)) {
        return true;
    }
    errno = wait->error == EINTR ? EINTR : would_block;
    return false;
}

struct wait wait_for_any(int64_t deadline_ns, const sigset_t *mask)
{
    struct wait wait = wait_for_descriptor(deadline_ns);

    wait.on_signal = SIGNAL_INTERRUPTS;
    wait.mask = mask;
    return wait;
}

/* A call that finds a descriptor ready at once is charged too, or a loop on one that is always
 * ready would stop time. */
static int result_of(const struct wait *wait, int ready)
{
    if (ready > 0 && wait->overshoot_ns == 0) {
        charge_call();
    }
    return wait->error == EINTR ? fail_with(EINTR) : ready;
}

static int poll_until(struct pollfd *fds, nfds_t count, int64_t deadline_ns, const sigset_t *mask)
{
    struct wait wait = wait_for_any(deadline_ns, mask);
    int ready = 0;

    wait.for_input = count > 0;
    while ((ready = poll_now(fds, count)) == 0 && wait_again(&wait)) {
    }
    return result_of(&wait, ready);
}

WRAP(int, poll, (struct pollfd * fds, nfds_t count, int timeout_ms), (fds, count, timeout_ms))
{
    return poll_until(fds, count, deadline_after_ms(timeout_ms), NULL);
}

WRAP(int, ppoll,
     (struct pollfd * fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask),
     (fds, count, timeout, mask))
{
    return timespec_is_valid(timeout) ? poll_until(fds, count, deadline_after(timeout), mask)
                                      : fail_with(EINVAL);
}

enum {
    SELECT_SETS = 3
};

/* What the kernel counts as readable, writable and exceptional. */
static const short select_events[SELECT_SETS] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR,
                                                 POLLPRI};

static nfds_t list_selected(int limit, fd_set *const *sets, struct pollfd *fds)
{
    nfds_t count = 0;

    for (int fd = 0; fd < limit; fd++) {
        int events = 0;

        for (size_t set = 0; set < SELECT_SETS; set++) {
            events |= sets[set] && FD_ISSET(fd, sets[set]) ? select_events[set] : 0;
        }
        if (events != 0) {
            fds[count++] = (struct pollfd){fd, (short)events, 0};
        }
    }
    return count;
}

static bool is_selected(const struct pollfd *fd, size_t set)
{
    return (fd->events & select_events[set]) == select_events[set] &&
           fd->revents & select_events[set];
}

static int select_now(struct pollfd *fds, nfds_t count)
{
    int ready = 0;

    if (poll_now(fds, count) < 0) {
        return -1;
    }
    for (const struct pollfd *fd = fds; fd < fds + count; fd++) {
        if (fd->revents & POLLNVAL) {
            return fail_with(EBADF);
        }
        for (size_t set = 0; set < SELECT_SETS; set++) {
            ready += is_selected(fd, set);
        }
    }
    return ready;
}

static int select_until(int limit, fd_set *const *sets, int64_t deadline_ns, const sigset_t *mask)
{
    struct pollfd fds[FD_SETSIZE];
    const nfds_t count = list_selected(limit < FD_SETSIZE ? limit : FD_SETSIZE, sets, fds);
    struct wait wait = wait_for_any(deadline_ns, mask);
    int ready = 0;

    wait.for_input = count > 0;
    while ((ready = select_now(fds, count)) == 0 && wait_again(&wait)) {
    }
    ready = limit < 0 ? fail_with(EINVAL) : result_of(&wait, ready);
    for (const struct pollfd *fd = fds; ready >= 0 && fd < fds + count; fd++) {
        for (size_t set = 0; set < SELECT_SETS; set++) {
            if (sets[set] && !is_selected(fd, set)) {
                FD_CLR(fd->fd, sets[set]);
            }
        }
    }
    return ready;
}

WRAP(int, select, (int limit, fd_set *in, fd_set *out, fd_set *other, struct timeval *timeout),
     (limit, in, out, other, timeout))
{
    if (timeout && (timeout->tv_sec < 0 || timeout->tv_usec < 0)) {
        return fail_with(EINVAL);
    }

    const int64_t deadline_ns = timeout ? shared->now_ns + ns_of_timeval(timeout) : TIME_NEVER;
    const int ready = select_until(limit, (fd_set *[]){in, out, other}, deadline_ns, NULL);

    if (timeout) {
        *timeout = timeval_of(time_left_ns(deadline_ns));
    }
    return ready;
}

WRAP(int, pselect,
     (int limit, fd_set *in, fd_set *out, fd_set *other, const struct timespec *timeout,
      const sigset_t *mask),
     (limit, in, out, other, timeout, mask))
{
    return timespec_is_valid(timeout)
               ? select_until(limit, (fd_set *[]){in, out, other}, deadline_after(timeout), mask)
               : fail_with(EINVAL);
}

/* epoll learns of a pty's input from a kernel thread, some real time later. A poll of the pty waits
 * for that thread. */
static struct {
    nfds_t count;
    struct pollfd fds[16];
} terminals;

WRAP(int, epoll_ctl, (int epoll, int operation, int fd, struct epoll_event *event),
     (epoll, operation, fd, event))
{
    const int saved_errno = errno;
    nfds_t place = 0;

    while (place < terminals.count && terminals.fds[place].fd != fd) {
        place++;
    }
    if (operation == EPOLL_CTL_ADD && place == terminals.count && place < COUNT_OF(terminals.fds) &&
        isatty(fd)) {
        terminals.fds[terminals.count++] = (struct pollfd){fd, POLLIN, 0};
    }
    errno = saved_errno;
    return REAL(epoll_ctl)(epoll, operation, fd, event);
}

static int epoll_now(int epoll, struct epoll_event *events, int most)
{
    if (terminals.count > 0) {
        poll_now(terminals.fds, terminals.count);
    }
    return (int)KERNEL(SYS_epoll_pwait, epoll, events, most, 0, NULL);
}

static int epoll_until(int epoll, struct epoll_event *events, int most, int64_t deadline_ns,
                       const sigset_t *mask)
{
    struct wait wait = wait_for_any(deadline_ns, mask);
    int ready = 0;

    while ((ready = epoll_now(epoll, events, most)) == 0 && wait_again(&wait)) {
    }
    return result_of(&wait, ready);
}

WRAP(int, epoll_wait, (int epoll, struct epoll_event *events, int most, int timeout_ms),
     (epoll, events, most, timeout_ms))
{
    return epoll_until(epoll, events, most, deadline_after_ms(timeout_ms), NULL);
}

WRAP(int, epoll_pwait,
     (int epoll, struct epoll_event *events, int most, int timeout_ms, const sigset_t *mask),
     (epoll, events, most, timeout_ms, mask))
{
    return epoll_until(epoll, events, most, deadline_after_ms(timeout_ms), mask);
}

WRAP(int, epoll_pwait2,
     (int epoll, struct epoll_event *events, int most, const struct timespec *timeout,
      const sigset_t *mask),
     (epoll, events, most, timeout, mask))
{
    return timespec_is_valid(timeout)
               ? epoll_until(epoll, events, most, deadline_after(timeout), mask)
               : fail_with(EINVAL);
}
