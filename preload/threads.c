#include "preload/threads.h"

#include <limits.h>
#include <stdlib.h>

#include "preload/clocks.h"

struct thread_start {
    struct shared_thread *entry;
    void *(*routine)(void *);
    void *argument;
    sigset_t mask;
};

static pthread_key_t end_key;

struct shared_thread *add_thread(pid_t pid)
{
    struct shared_thread *thread = turns_add_thread(shared, pid);

    if (!thread) {
        refuse("has more than 510 threads");
    }
    return thread;
}

static bool is_last_thread(void)
{
    EACH_MASTER_THREAD (thread, shared) {
        if (thread->pid == self->pid && thread != self && !thread->is_own) {
            return false;
        }
    }
    return true;
}

/* The master's own destructors need the turn, so this one acts in the last round. */
static void on_thread_end(void *value)
{
    static THREAD_LOCAL int rounds;

    if (++rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
        pthread_setspecific(end_key, value);
    } else if (is_last_thread()) {
        exit(0);
    } else {
        end_turns();
    }
}

void watch_thread_end(void)
{
    static bool has_key;

    has_key = has_key || pthread_key_create(&end_key, on_thread_end) == 0;
    pthread_setspecific(end_key, &end_key);
}

static void *run_thread(void *argument)
{
    const struct thread_start start = *(struct thread_start *)argument;

    begin_turns(start.entry);
    free(argument);
    watch_thread_end();
    set_signal_mask(&start.mask);
    return start.routine(start.argument);
}

WRAP(int, pthread_create,
     (pthread_t * handle, const pthread_attr_t *attributes, void *(*routine)(void *),
      void *argument),
     (handle, attributes, routine, argument))
{
    struct thread_start *start = malloc(sizeof *start);

    if (!start) {
        return EAGAIN;
    }
    watch_thread_end(); /* the first thread may end before the others */

    const sigset_t mask = block_signals();
    struct shared_thread *entry = add_thread(self->pid);

    entry->is_reserved = true;
    *start = (struct thread_start){entry, routine, argument, mask};

    const int error = REAL(pthread_create)(handle, attributes, run_thread, start);

    if (error == 0) {
        entry->handle = (uintptr_t)*handle;
        entry->wake_ns = shared->now_ns + THREAD_START_NS;
        entry->is_reserved = false;
    } else {
        entry->pid = 0;
        free(start);
    }
    set_signal_mask(&mask);
    return error;
}

static struct shared_thread *entry_of(pthread_t handle)
{
    EACH_MASTER_THREAD (thread, shared) {
        if (thread->pid == self->pid && thread->handle == (uintptr_t)handle) {
            return thread;
        }
    }
    return NULL;
}

/* Returns false after the deadline. The end of a thread wakes all others. */
static bool await_end(pthread_t handle, int64_t deadline_ns)
{
    struct wait wait = {.deadline_ns = deadline_ns, .is_cancellation_point = true};

    while (entry_of(handle) && entry_of(handle) != self) {
        if (!wait_again(&wait)) {
            return false;
        }
    }
    return true;
}

WRAP(int, pthread_join, (pthread_t handle, void **result), (handle, result))
{
    await_end(handle, TIME_NEVER);
    return REAL(pthread_join)(handle, result);
}

WRAP(int, pthread_clockjoin_np,
     (pthread_t handle, void **result, clockid_t clock, const struct timespec *time),
     (handle, result, clock, time))
{
    return await_end(handle, deadline_at(clock, time)) ? REAL(pthread_join)(handle, result)
                                                       : ETIMEDOUT;
}

WRAP(int, pthread_timedjoin_np, (pthread_t handle, void **result, const struct timespec *time),
     (handle, result, time))
{
    return virtual_pthread_clockjoin_np(handle, result, CLOCK_REALTIME, time);
}

WRAP(int, pthread_tryjoin_np, (pthread_t handle, void **result), (handle, result))
{
    return await_end(handle, 0) ? REAL(pthread_join)(handle, result) : EBUSY;
}

WRAP(int, pthread_cancel, (pthread_t handle), (handle))
{
    struct shared_thread *thread = entry_of(handle);

    if (thread) {
        thread->is_cancelled = true;
        turns_note_signal(shared);
    }
    return REAL(pthread_cancel)(handle);
}
