/* Condition variables and barriers. Their waiters are only in the table of threads. */
#include <limits.h>

#include "preload/clocks.h"
#include "preload/locks.h"

/* How glibc notes pthread_condattr_setclock. */
enum {
    CONDITION_IS_MONOTONIC = 2
};

WRAP(int, pthread_cond_clockwait,
     (pthread_cond_t * condition, pthread_mutex_t *mutex, clockid_t clock,
      const struct timespec *time),
     (condition, mutex, clock, time))
{
    /* A handler may miss a notification, so it counts as one. */
    struct wait wait = {.deadline_ns = deadline_at(clock, time),
                        .object = condition,
                        .on_signal = SIGNAL_INTERRUPTS};
    int error = has_valid_nanoseconds(time) ? mutex_release(mutex) : EINVAL;

    while (error == 0 && wait_again(&wait) && !wait.is_notified && !self->is_cancelled) {
    }
    self->is_cancelled = false;
    error = error != 0 ? error : pthread_mutex_lock(mutex);
    pthread_testcancel(); /* the cleanup handlers expect the mutex to be locked */
    return error == 0 && wait.error == ETIMEDOUT ? ETIMEDOUT : error;
}

WRAP(int, pthread_cond_timedwait,
     (pthread_cond_t * condition, pthread_mutex_t *mutex, const struct timespec *time),
     (condition, mutex, time))
{
    const bool is_monotonic = condition->__data.__wrefs & CONDITION_IS_MONOTONIC;

    return virtual_pthread_cond_clockwait(condition, mutex,
                                          is_monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME, time);
}

WRAP(int, pthread_cond_wait, (pthread_cond_t * condition, pthread_mutex_t *mutex),
     (condition, mutex))
{
    return virtual_pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, NULL);
}

WRAP(int, pthread_cond_signal, (pthread_cond_t * condition), (condition))
{
    wake_waiters(condition, 1);
    return 0;
}

WRAP(int, pthread_cond_broadcast, (pthread_cond_t * condition), (condition))
{
    wake_waiters(condition, INT_MAX);
    return 0;
}

/* In the memory of a pthread_barrier_t. */
struct barrier {
    unsigned size, arrived, round, leaving;
};

WRAP(int, pthread_barrier_init, (struct barrier * barrier, const void *attributes, unsigned size),
     (barrier, attributes, size))
{
    (void)attributes;
    *barrier = (struct barrier){.size = size};
    return size > 0 ? 0 : EINVAL;
}

WRAP(int, pthread_barrier_wait, (struct barrier * barrier), (barrier))
{
    struct wait wait = {.deadline_ns = TIME_NEVER, .object = barrier};
    const unsigned round = barrier->round;

    if (++barrier->arrived == barrier->size) {
        barrier->arrived = 0;
        barrier->round++;
        barrier->leaving += barrier->size - 1;
        wake_waiters(barrier, INT_MAX);
        return PTHREAD_BARRIER_SERIAL_THREAD;
    }
    while (barrier->round == round) {
        wait_again(&wait);
    }
    barrier->leaving--;
    return 0;
}

/* The caller may free the memory next, which the threads that leave still read. */
WRAP(int, pthread_barrier_destroy, (struct barrier * barrier), (barrier))
{
    struct wait wait = {.deadline_ns = TIME_NEVER, .for_input = true};

    while (barrier->leaving > 0) {
        wait_again(&wait);
    }
    return 0;
}
