/* The bus thread's share of the host: a core, a priority and locked memory. A missing privilege
 * gives one warning per process. Only the service thread calls these functions, and its children
 * inherit nothing. */
#pragma once

#include <pthread.h>
#include <sched.h>

#include "protocols/base/basics.h"

/* Below the kernel's interrupt threads, which deliver the frames. */
#define REALTIME_FIFO_PRIORITY 10

/* Only a thread that sleeps is raised. The kernel would throttle one that polls under SCHED_FIFO,
 * and a lower nice value would take nearly all of its group's share from the service thread and the
 * master. */
enum priority {
    PRIORITY_INHERITED,
    PRIORITY_FIFO,
    PRIORITY_SUSPENDED /* while the thread is too busy to sleep */
};

/* Zero it first. */
struct realtime_resources {
    bool polls;        /* the owner sets this */
    bool has_real_bus; /* a port sets this: there is a real bus, so a missing priority matters */

    bool has_core, has_memory;
    int core;
    cpu_set_t all_cores; /* before that one was set aside */
    enum priority priority;
    pthread_t thread;
    int64_t checked_ns, used_ns; /* the last load check, and the thread's CPU time then */
};

/* The core for a thread that polls: the highest that is isolated, or else the highest. -1 if there
 * is only one. */
int realtime_choose_core(const cpu_set_t *allowed, const cpu_set_t *isolated);

/* If the thread is to poll, removes a core from the affinity of the caller and its children. */
void realtime_reserve_core(struct realtime_resources *resources);

/* If the thread is to poll, locks the memory that it can touch. Large blocks are locked at their
 * first use, except `busy`, which is locked now. */
void realtime_lock_memory(struct realtime_resources *resources, const void *busy, size_t size);

/* As pthread_create. The thread takes no signals. */
int realtime_start_thread(struct realtime_resources *resources, void *(*run)(void *argument),
                          void *argument);

/* Call often while the thread runs, so that its priority cannot starve the machine. */
void realtime_check_priority(struct realtime_resources *resources, int64_t now_ns);

/* Releases the core and the memory. */
void realtime_release(struct realtime_resources *resources);
