/* Mutexes and the other locks of POSIX threads. libc still keeps each lock's state: a wrapper only
 * tries it, and waits in virtual time. */
#include "preload/locks.h"

#include <limits.h>
#include <semaphore.h>
#include <stdio.h>

#include "preload/clocks.h"

/* What glibc keeps in a mutex's kind, and in a pthread_once_t. */
enum {
    MUTEX_TYPE_MASK = 3,
    ONCE_IN_PROGRESS = 1
};

static int after_unlock(const void *lock, int error)
{
    if (error == 0) {
        hand_to_waiters(lock);
    }
    return error;
}

static int after_try(int error)
{
    if (error != 0) {
        charge_call();
    }
    return error;
}

WRAP(int, pthread_mutex_trylock, (pthread_mutex_t * mutex), (mutex))
{
    return after_try(REAL(pthread_mutex_trylock)(mutex));
}

WRAP(int, pthread_mutex_clocklock,
     (pthread_mutex_t * mutex, clockid_t clock, const struct timespec *time), (mutex, clock, time))
{
    struct wait wait = {.deadline_ns = deadline_at(clock, time), .object = mutex};
    int error = 0;

    while ((error = REAL(pthread_mutex_trylock)(mutex)) == EBUSY) {
        if (mutex->__data.__owner == self->tid &&
            (mutex->__data.__kind & MUTEX_TYPE_MASK) == PTHREAD_MUTEX_ERRORCHECK) {
            return EDEADLK;
        }
        if (!wait_again(&wait)) {
            return wait.error;
        }
    }
    return error;
}

WRAP(int, pthread_mutex_timedlock, (pthread_mutex_t * mutex, const struct timespec *time),
     (mutex, time))
{
    return virtual_pthread_mutex_clocklock(mutex, CLOCK_REALTIME, time);
}

WRAP(int, pthread_mutex_lock, (pthread_mutex_t * mutex), (mutex))
{
    return virtual_pthread_mutex_clocklock(mutex, CLOCK_REALTIME, NULL);
}

WRAP(int, pthread_mutex_unlock, (pthread_mutex_t * mutex), (mutex))
{
    return after_unlock(mutex, REAL(pthread_mutex_unlock)(mutex));
}

int mutex_release(pthread_mutex_t *mutex)
{
    const int error = REAL(pthread_mutex_unlock)(mutex);

    wake_waiters(mutex, INT_MAX);
    return error;
}

WRAP(int, pthread_rwlock_tryrdlock, (pthread_rwlock_t * lock), (lock))
{
    return after_try(REAL(pthread_rwlock_tryrdlock)(lock));
}

WRAP(int, pthread_rwlock_trywrlock, (pthread_rwlock_t * lock), (lock))
{
    return after_try(REAL(pthread_rwlock_trywrlock)(lock));
}

static int lock_rwlock(int (*try_lock)(pthread_rwlock_t *), pthread_rwlock_t *lock,
                       int64_t deadline_ns)
{
    struct wait wait = {.deadline_ns = deadline_ns, .object = lock};
    int error = 0;

    while ((error = try_lock(lock)) == EBUSY) {
        if (lock->__data.__cur_writer == self->tid) {
            return EDEADLK;
        }
        if (!wait_again(&wait)) {
            return wait.error;
        }
    }
    return error;
}

WRAP(int, pthread_rwlock_clockrdlock,
     (pthread_rwlock_t * lock, clockid_t clock, const struct timespec *time), (lock, clock, time))
{
    return lock_rwlock(REAL(pthread_rwlock_tryrdlock), lock, deadline_at(clock, time));
}

WRAP(int, pthread_rwlock_clockwrlock,
     (pthread_rwlock_t * lock, clockid_t clock, const struct timespec *time), (lock, clock, time))
{
    return lock_rwlock(REAL(pthread_rwlock_trywrlock), lock, deadline_at(clock, time));
}

WRAP(int, pthread_rwlock_timedrdlock, (pthread_rwlock_t * lock, const struct timespec *time),
     (lock, time))
{
    return virtual_pthread_rwlock_clockrdlock(lock, CLOCK_REALTIME, time);
}

WRAP(int, pthread_rwlock_timedwrlock, (pthread_rwlock_t * lock, const struct timespec *time),
     (lock, time))
{
    return virtual_pthread_rwlock_clockwrlock(lock, CLOCK_REALTIME, time);
}

WRAP(int, pthread_rwlock_rdlock, (pthread_rwlock_t * lock), (lock))
{
    return virtual_pthread_rwlock_clockrdlock(lock, CLOCK_REALTIME, NULL);
}

WRAP(int, pthread_rwlock_wrlock, (pthread_rwlock_t * lock), (lock))
{
    return virtual_pthread_rwlock_clockwrlock(lock, CLOCK_REALTIME, NULL);
}

WRAP(int, pthread_rwlock_unlock, (pthread_rwlock_t * lock), (lock))
{
    return after_unlock(lock, REAL(pthread_rwlock_unlock)(lock));
}

WRAP(int, pthread_spin_trylock, (void *lock), (lock))
{
    return after_try(REAL(pthread_spin_trylock)(lock));
}

WRAP(int, pthread_spin_lock, (void *lock), (lock))
{
    struct wait wait = {.deadline_ns = TIME_NEVER, .object = lock};

    while (REAL(pthread_spin_trylock)(lock) != 0) {
        wait_again(&wait);
    }
    return 0;
}

WRAP(int, pthread_spin_unlock, (void *lock), (lock))
{
    return after_unlock(lock, REAL(pthread_spin_unlock)(lock));
}

WRAP(int, sem_trywait, (sem_t * semaphore), (semaphore))
{
    return after_try(REAL(sem_trywait)(semaphore));
}

WRAP(int, sem_clockwait, (sem_t * semaphore, clockid_t clock, const struct timespec *time),
     (semaphore, clock, time))
{
    struct wait wait = {.deadline_ns = deadline_at(clock, time),
                        .object = semaphore,
                        .is_cancellation_point = true,
                        .on_signal = time ? SIGNAL_INTERRUPTS : SIGNAL_MAY_RESTART};

    while (REAL(sem_trywait)(semaphore) != 0) {
        if (!has_valid_nanoseconds(time)) {
            return fail_with(EINVAL);
        }
        if (!wait_again(&wait)) {
            return fail_with(wait.error);
        }
    }
    return 0;
}

WRAP(int, sem_timedwait, (sem_t * semaphore, const struct timespec *time), (semaphore, time))
{
    return virtual_sem_clockwait(semaphore, CLOCK_REALTIME, time);
}

WRAP(int, sem_wait, (sem_t * semaphore), (semaphore))
{
    return virtual_sem_clockwait(semaphore, CLOCK_REALTIME, NULL);
}

WRAP(int, sem_post, (sem_t * semaphore), (semaphore))
{
    wake_waiters(semaphore, INT_MAX);
    return REAL(sem_post)(semaphore);
}

/* The routine may end by an exception, so no wrapper sees the end. */
WRAP(int, pthread_once, (pthread_once_t * once, void (*routine)(void)), (once, routine))
{
    struct wait wait = {.deadline_ns = TIME_NEVER, .for_input = true};

    while (*once & ONCE_IN_PROGRESS) {
        wait_again(&wait);
    }
    return REAL(pthread_once)(once, routine);
}

WRAP(void, flockfile, (FILE * file), (file))
{
    struct wait wait = {.deadline_ns = TIME_NEVER, .for_input = true};

    while (ftrylockfile(file) != 0) {
        wait_again(&wait);
    }
}
