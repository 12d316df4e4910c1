/* Message queues, of POSIX and of System V. */
#include <mqueue.h>
#include <sys/msg.h>

#include "preload/clocks.h"
#include "preload/polling.h"

/* A time that has passed: the kernel then fails with ETIMEDOUT instead of waiting. */
static const struct timespec long_ago;

WRAP(ssize_t, mq_timedreceive,
     (mqd_t queue, char *bytes, size_t size, unsigned *priority, const struct timespec *time),
     (queue, bytes, size, priority, time))
{
    struct wait wait = wait_for_descriptor(deadline_at(CLOCK_REALTIME, time));
    long result = 0;

    while ((result = KERNEL(SYS_mq_timedreceive, queue, bytes, size, priority, &long_ago)) < 0 &&
           may_retry(&wait, ETIMEDOUT)) {
    }
    return result;
}

WRAP(ssize_t, mq_receive, (mqd_t queue, char *bytes, size_t size, unsigned *priority),
     (queue, bytes, size, priority))
{
    return virtual_mq_timedreceive(queue, bytes, size, priority, NULL);
}

WRAP(int, mq_timedsend,
     (mqd_t queue, const char *bytes, size_t size, unsigned priority, const struct timespec *time),
     (queue, bytes, size, priority, time))
{
    struct wait wait = wait_for_descriptor(deadline_at(CLOCK_REALTIME, time));
    long result = 0;

    while ((result = KERNEL(SYS_mq_timedsend, queue, bytes, size, priority, &long_ago)) < 0 &&
           may_retry(&wait, ETIMEDOUT)) {
    }
    return (int)result;
}

WRAP(int, mq_send, (mqd_t queue, const char *bytes, size_t size, unsigned priority),
     (queue, bytes, size, priority))
{
    return virtual_mq_timedsend(queue, bytes, size, priority, NULL);
}

WRAP(ssize_t, msgrcv, (int queue, void *message, size_t size, long type, int flags),
     (queue, message, size, type, flags))
{
    struct wait wait = wait_for_any(flags & IPC_NOWAIT ? 0 : TIME_NEVER, NULL);
    ssize_t result = 0;

    while ((result = REAL(msgrcv)(queue, message, size, type, flags | IPC_NOWAIT)) < 0 &&
           may_retry(&wait, ENOMSG)) {
    }
    return result;
}

WRAP(int, msgsnd, (int queue, const void *message, size_t size, int flags),
     (queue, message, size, flags))
{
    struct wait wait = wait_for_any(flags & IPC_NOWAIT ? 0 : TIME_NEVER, NULL);
    int result = 0;

    while ((result = REAL(msgsnd)(queue, message, size, flags | IPC_NOWAIT)) < 0 &&
           may_retry(&wait, EAGAIN)) {
    }
    return result;
}
