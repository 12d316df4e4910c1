/* syscall(), through which C++ and Rust build their locks on futexes. The seccomp filter catches
 * any other wait that comes this way. */
#include <linux/futex.h>
#include <sys/random.h>

#include "preload/clocks.h"
#include "preload/priorities.h"

/* An argument of syscall() is a number or a pointer. */
union argument {
    long number;
    void *pointer;
};

static int wait_on_futex(const uint32_t *word, uint32_t value, int64_t deadline_ns)
{
    struct wait wait = {.deadline_ns = deadline_ns,
                        .object = word,
                        .on_signal =
                            deadline_ns == TIME_NEVER ? SIGNAL_MAY_RESTART : SIGNAL_INTERRUPTS};

    if (*word != value) {
        return EAGAIN;
    }
    while (wait_again(&wait) && !wait.is_notified && *word == value) {
    }
    return wait.error;
}

static long futex(uint32_t *word, int operation, uint32_t value, const struct timespec *time)
{
    const clockid_t clock = operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;

    switch (operation & FUTEX_CMD_MASK) {
    case FUTEX_WAIT:
        return status_of(wait_on_futex(word, value, deadline_after(time)));
    case FUTEX_WAIT_BITSET:
        return status_of(wait_on_futex(word, value, deadline_at(clock, time)));
    case FUTEX_WAKE:
        return wake_waiters(word, (int)min_i64(value, INT32_MAX));
    case FUTEX_WAKE_BITSET: /* the waiters' bits are not kept */
        return wake_waiters(word, INT32_MAX);
    default:
        refuse("uses a futex operation other than wait and wake");
    }
}

WRAP(long, syscall,
     (long number, union argument a, union argument b, union argument c, union argument d,
      union argument e, union argument f),
     (number, a, b, c, d, e, f))
{
    switch (number) {
    case SYS_futex:
        return futex(a.pointer, (int)b.number, (uint32_t)c.number, d.pointer);
    case SYS_clock_gettime:
        return clock_gettime((clockid_t)a.number, b.pointer);
    case SYS_gettimeofday:
        return gettimeofday(a.pointer, b.pointer);
    case SYS_getrandom:
        return getrandom(a.pointer, (size_t)b.number, (unsigned)c.number);
    case SYS_sched_setattr:
        return ignore_scheduling(b.pointer);
    case SYS_sched_setscheduler:
        return 0;
    case SYS_kill:
    case SYS_tkill:
    case SYS_tgkill:
    case SYS_rt_sigqueueinfo:
    case SYS_rt_tgsigqueueinfo:
    case SYS_pidfd_send_signal:
        turns_note_signal(shared);
        return REAL(syscall)(number, a, b, c, d, e, f);
    case SYS_clone:
    case SYS_clone3:
#ifdef SYS_fork
    case SYS_fork:
#endif
        refuse("starts a thread or a process by clone");
    default:
        return REAL(syscall)(number, a, b, c, d, e, f);
    }
}
