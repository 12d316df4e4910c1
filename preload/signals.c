/* Sending signals, and waiting for them. */
#include <pthread.h>
#include <unistd.h>

#include "preload/clocks.h"

enum {
    KERNEL_MASK_SIZE = 8
};

/* Call with signals blocked, and the earlier mask: the receiver takes the signal first. */
static int after_sending(int result, int number, const sigset_t *mask)
{
    charge_call();
    if (number != 0) {
        turns_note_signal(shared);
        yield_turn();
    }
    set_signal_mask(mask);
    return result;
}

WRAP(int, kill, (pid_t pid, int number), (pid, number))
{
    const sigset_t mask = block_signals();

    return after_sending(REAL(kill)(pid, number), number, &mask);
}

WRAP(int, killpg, (pid_t group, int number), (group, number))
{
    return group < 0 ? fail_with(EINVAL) : virtual_kill(-group, number);
}

WRAP(int, sigqueue, (pid_t pid, int number, union sigval value), (pid, number, value))
{
    const sigset_t mask = block_signals();

    return after_sending(REAL(sigqueue)(pid, number, value), number, &mask);
}

WRAP(int, pthread_kill, (pthread_t handle, int number), (handle, number))
{
    const sigset_t mask = block_signals();

    return after_sending(REAL(pthread_kill)(handle, number), number, &mask);
}

WRAP(int, pthread_sigqueue, (pthread_t handle, int number, union sigval value),
     (handle, number, value))
{
    const sigset_t mask = block_signals();

    return after_sending(REAL(pthread_sigqueue)(handle, number, value), number, &mask);
}

WRAP(int, pidfd_send_signal, (int pidfd, int number, siginfo_t *info, unsigned flags),
     (pidfd, number, info, flags))
{
    const sigset_t mask = block_signals();

    return after_sending((int)KERNEL(SYS_pidfd_send_signal, pidfd, number, info, flags), number,
                         &mask);
}

WRAP(int, tgkill, (pid_t pid, pid_t tid, int number), (pid, tid, number))
{
    const sigset_t mask = block_signals();

    return after_sending(REAL(tgkill)(pid, tid, number), number, &mask);
}

WRAP(int, sigsuspend, (const sigset_t *mask), (mask))
{
    return fail_with(wait_until_end(&(struct wait){.deadline_ns = TIME_NEVER,
                                                   .is_cancellation_point = true,
                                                   .on_signal = SIGNAL_INTERRUPTS,
                                                   .mask = mask}));
}

WRAP(int, pause, (void), ())
{
    return virtual_sigsuspend(NULL);
}

WRAP(int, sigtimedwait, (const sigset_t *set, siginfo_t *info, const struct timespec *timeout),
     (set, info, timeout))
{
    static const struct timespec no_time;
    struct wait wait = {.deadline_ns = deadline_after(timeout),
                        .is_cancellation_point = true,
                        .on_signal = SIGNAL_INTERRUPTS};
    long number = 0;

    while ((number = KERNEL(SYS_rt_sigtimedwait, set, info, &no_time, KERNEL_MASK_SIZE)) < 0 &&
           errno == EAGAIN && wait_again(&wait)) {
    }
    return wait.error == EINTR ? fail_with(EINTR) : (int)number;
}

WRAP(int, sigwaitinfo, (const sigset_t *set, siginfo_t *info), (set, info))
{
    return virtual_sigtimedwait(set, info, NULL);
}

WRAP(int, sigwait, (const sigset_t *set, int *number), (set, number))
{
    while ((*number = virtual_sigtimedwait(set, NULL, NULL)) < 0 && errno == EINTR) {
    }
    return *number < 0 ? errno : 0;
}
