/* Real-time priorities, locked memory and cores. They mean nothing in virtual time, so these calls
 * succeed for any user and change nothing. */
#include <pthread.h>
#include <unistd.h>

#include "preload/scheduler.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

/* NOLINTBEGIN(misc-unused-parameters) */
WRAP(int, sched_setscheduler, (pid_t pid, int policy, const void *priority),
     (pid, policy, priority))
{
    return 0;
}

WRAP(int, pthread_setschedparam, (pthread_t handle, int policy, const void *priority),
     (handle, policy, priority))
{
    return 0;
}

/* The thread then inherits the ordinary policy, whatever its attributes say. */
WRAP(int, pthread_attr_setinheritsched, (pthread_attr_t * attributes, int inherits),
     (attributes, inherits))
{
    return 0;
}

WRAP(int, mlockall, (int flags), (flags))
{
    return 0;
}

WRAP(int, sched_setaffinity, (pid_t pid, size_t size, const cpu_set_t *cores), (pid, size, cores))
{
    return 0;
}

WRAP(int, pthread_setaffinity_np, (pthread_t handle, size_t size, const cpu_set_t *cores),
     (handle, size, cores))
{
    return 0;
}

/* encsim keeps the master on one core if one is free. The master must not depend on that. */
WRAP(int, sched_getaffinity, (pid_t pid, size_t size, cpu_set_t *cores), (pid, size, cores))
{
    CPU_ZERO_S(size, cores);
    for (long core = sysconf(_SC_NPROCESSORS_ONLN); core-- > 0;) {
        CPU_SET_S(core, size, cores);
    }
    return 0;
}
/* NOLINTEND(misc-unused-parameters) */
