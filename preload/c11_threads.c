/* The threads of C11. glibc builds them on POSIX threads by internal calls, which no wrapper sees.
 * Their types are those of POSIX threads. */
#include <pthread.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <threads.h>

#include "preload/wrap.h"

struct c11_start {
    thrd_start_t routine;
    void *argument;
};

static int result_of(int error)
{
    switch (error) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    default:
        return thrd_error;
    }
}

static void *run_thread(void *argument)
{
    const struct c11_start start = *(struct c11_start *)argument;

    free(argument);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): as thrd_exit does */
    return (void *)(intptr_t)start.routine(start.argument);
}

WRAP(int, thrd_create, (pthread_t * handle, thrd_start_t routine, void *argument),
     (handle, routine, argument))
{
    struct c11_start *start = malloc(sizeof *start);

    if (!start) {
        return thrd_nomem;
    }
    *start = (struct c11_start){routine, argument};

    const int error = pthread_create(handle, NULL, run_thread, start);

    if (error != 0) {
        free(start);
    }
    return result_of(error);
}

WRAP(int, thrd_join, (pthread_t handle, int *result), (handle, result))
{
    void *value = NULL;
    const int error = pthread_join(handle, &value);

    if (result) {
        *result = (int)(intptr_t)value;
    }
    return result_of(error);
}

WRAP(int, thrd_sleep, (const struct timespec *duration, struct timespec *left), (duration, left))
{
    const int error = clock_nanosleep(CLOCK_REALTIME, 0, duration, left);

    return error == 0 ? 0 : error == EINTR ? -1 : -2;
}

WRAP(void, thrd_yield, (void), ())
{
    sched_yield();
}

WRAP(void, call_once, (pthread_once_t * once, void (*routine)(void)), (once, routine))
{
    pthread_once(once, routine);
}

WRAP(int, mtx_lock, (pthread_mutex_t * mutex), (mutex))
{
    return result_of(pthread_mutex_lock(mutex));
}

WRAP(int, mtx_trylock, (pthread_mutex_t * mutex), (mutex))
{
    return result_of(pthread_mutex_trylock(mutex));
}

WRAP(int, mtx_timedlock, (pthread_mutex_t * mutex, const struct timespec *time), (mutex, time))
{
    return result_of(pthread_mutex_timedlock(mutex, time));
}

WRAP(int, mtx_unlock, (pthread_mutex_t * mutex), (mutex))
{
    return result_of(pthread_mutex_unlock(mutex));
}

WRAP(int, cnd_wait, (pthread_cond_t * condition, pthread_mutex_t *mutex), (condition, mutex))
{
    return result_of(pthread_cond_wait(condition, mutex));
}

WRAP(int, cnd_timedwait,
     (pthread_cond_t * condition, pthread_mutex_t *mutex, const struct timespec *time),
     (condition, mutex, time))
{
    return result_of(pthread_cond_timedwait(condition, mutex, time));
}

WRAP(int, cnd_signal, (pthread_cond_t * condition), (condition))
{
    return result_of(pthread_cond_signal(condition));
}

WRAP(int, cnd_broadcast, (pthread_cond_t * condition), (condition))
{
    return result_of(pthread_cond_broadcast(condition));
}
