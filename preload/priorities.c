/* Real-time priorities, locked memory and cores. They mean nothing in virtual time, so these calls
 * succeed for any user and change nothing. */
#include "preload/priorities.h"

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

WRAP(int, sched_setparam, (pid_t pid, const void *priority), (pid, priority))
{
    return 0;
}

WRAP(int, pthread_setschedprio, (pthread_t handle, int priority), (handle, priority))
{
    return 0;
}

WRAP(int, setpriority, (int which, id_t who, int niceness), (which, who, niceness))
{
    return 0;
}

WRAP(int, nice, (int step), (step))
{
    return 0;
}

int ignore_scheduling(const uint32_t *attributes)
{
    if (attributes && attributes[1] == SCHED_DEADLINE) { /* the policy follows the size */
        refuse("uses SCHED_DEADLINE, with which the kernel times its cycle");
    }
    return 0;
}

WRAP(int, sched_setattr, (pid_t pid, const uint32_t *attributes, unsigned flags),
     (pid, attributes, flags))
{
    return ignore_scheduling(attributes);
}

WRAP(int, mlock, (const void *memory, size_t size), (memory, size))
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
