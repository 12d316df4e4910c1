/* Calls that wait for a time and nothing else. */
#include <unistd.h>

#include "preload/clocks.h"

WRAP(int, clock_nanosleep,
     (clockid_t clock, int flags, const struct timespec *time, struct timespec *left),
     (clock, flags, time, left))
{
    const bool is_absolute = flags & TIMER_ABSTIME;

    if (!time || !timespec_is_valid(time)) {
        return time ? EINVAL : EFAULT;
    }

    struct wait wait = {.deadline_ns =
                            is_absolute ? deadline_at(clock, time) : deadline_after(time),
                        .is_cancellation_point = true,
                        .on_signal = SIGNAL_INTERRUPTS};

    if (wait_until_end(&wait) != EINTR) {
        return 0;
    }
    if (left && !is_absolute) {
        *left = timespec_of(time_left_ns(wait.deadline_ns));
    }
    return EINTR;
}

WRAP(int, nanosleep, (const struct timespec *duration, struct timespec *left), (duration, left))
{
    return status_of(virtual_clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left));
}

WRAP(int, usleep, (useconds_t duration_us), (duration_us))
{
    const struct timespec duration = timespec_of(duration_us * NS_PER_US);

    return virtual_nanosleep(&duration, NULL);
}

WRAP(unsigned, sleep, (unsigned seconds), (seconds))
{
    struct timespec left = {0};

    virtual_nanosleep(&(struct timespec){seconds, 0}, &left);
    return (unsigned)left.tv_sec;
}

WRAP(int, sched_yield, (void), ())
{
    charge_call();
    yield_turn();
    return 0;
}
