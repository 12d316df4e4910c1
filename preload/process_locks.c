/* Locks that the kernel keeps: on files, and System V semaphores. */
#include <fcntl.h>
#include <sys/file.h>
#include <sys/sem.h>
#include <unistd.h>

#include "preload/clocks.h"
#include "preload/polling.h"

enum {
    MAX_OPERATIONS = 500 /* the kernel's default */
};

WRAP(int, flock, (int fd, int operation), (fd, operation))
{
    struct wait wait = wait_for_descriptor(operation & LOCK_NB ? 0 : TIME_NEVER);
    int result = 0;

    while ((result = REAL(flock)(fd, operation | LOCK_NB)) != 0 && may_retry(&wait, EAGAIN)) {
    }
    return result;
}

WRAP(int, fcntl, (int fd, int command, void *argument), (fd, command, argument))
{
    const int without_wait = command == F_SETLKW       ? F_SETLK
                             : command == F_OFD_SETLKW ? F_OFD_SETLK
                                                       : command;
    struct wait wait = wait_for_descriptor(TIME_NEVER);
    int result = 0;

    if (command == F_SETFL && (uintptr_t)argument & O_ASYNC) {
        refuse("asks for SIGIO");
    }
    while ((result = REAL(fcntl)(fd, without_wait, argument)) < 0 && without_wait != command &&
           may_retry(&wait, EAGAIN)) {
    }
    return result;
}

WRAP(int, fcntl64, (int fd, int command, void *argument), (fd, command, argument))
{
    return virtual_fcntl(fd, command, argument);
}

WRAP(int, lockf, (int fd, int command, off_t size), (fd, command, size))
{
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_CUR, .l_len = size};

    return command == F_LOCK ? virtual_fcntl(fd, F_SETLKW, &lock) : REAL(lockf)(fd, command, size);
}

WRAP(int, lockf64, (int fd, int command, off_t size), (fd, command, size))
{
    return virtual_lockf(fd, command, size);
}

WRAP(int, semtimedop,
     (int set, const struct sembuf *operations, size_t count, const struct timespec *timeout),
     (set, operations, count, timeout))
{
    struct sembuf tries[MAX_OPERATIONS];
    struct wait wait = wait_for_any(deadline_after(timeout), NULL);
    long result = 0;

    if (count > MAX_OPERATIONS) {
        return fail_with(E2BIG);
    }
    for (size_t i = 0; i < count; i++) {
        wait.deadline_ns = operations[i].sem_flg & IPC_NOWAIT ? 0 : wait.deadline_ns;
        tries[i] = operations[i];
        tries[i].sem_flg |= IPC_NOWAIT;
    }
    while ((result = KERNEL(SYS_semop, set, tries, count)) != 0 && may_retry(&wait, EAGAIN)) {
    }
    return (int)result;
}

WRAP(int, semop, (int set, const struct sembuf *operations, size_t count), (set, operations, count))
{
    return virtual_semtimedop(set, operations, count, NULL);
}
