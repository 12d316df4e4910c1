#include "preload/scheduler.h"

#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <unistd.h>

#include "protocols/base/random.h"

#define CALL_COST_NS NS_PER_US

enum {
    CHARGES_PER_TURN = 20,

    /* Other calls are free, as their number depends on the host: on Python's cache files, for one.
     * But a thread that makes this many without a wait is in a loop. */
    FREE_CALLS = 200000,

    /* glibc's own signal with which all threads change their user. */
    SETXID_SIGNAL = 33,
    KERNEL_MASK_SIZE = 8,
    PAGE_OFFSET_MASK = 0xFFF
};

struct shared_state *shared;
THREAD_LOCAL struct shared_thread *self;
THREAD_LOCAL bool has_ended_turns;

static THREAD_LOCAL struct {
    unsigned charges, free_calls;
} usage;

sigset_t block_signals(void)
{
    const uint64_t all = ~(UINT64_C(1) << (SETXID_SIGNAL - 1));
    sigset_t earlier = {0};

    KERNEL(SYS_rt_sigprocmask, SIG_SETMASK, &all, &earlier, KERNEL_MASK_SIZE);
    return earlier;
}

void set_signal_mask(const sigset_t *mask)
{
    KERNEL(SYS_rt_sigprocmask, SIG_SETMASK, mask, NULL, KERNEL_MASK_SIZE);
}

/* With its signals blocked, the master would outlive an encsim that was killed. */
static void await_turn(struct shared_thread *thread)
{
    static const struct timespec second = {1, 0};
    unsigned seen = atomic_load(&thread->futex);

    while (&shared->threads[atomic_load(&shared->turn)] != thread) {
        if (KERNEL(SYS_futex, &thread->futex, FUTEX_WAIT, seen, &second) < 0 &&
            errno == ETIMEDOUT && KERNEL(SYS_kill, shared->threads[ENCSIM_THREAD].pid, 0) < 0 &&
            errno == ESRCH) {
            KERNEL(SYS_kill, getpid(), SIGKILL);
        }
        seen = atomic_load(&thread->futex);
    }
}

static void give_turn(struct shared_thread *thread)
{
    turns_give(shared, thread);
    KERNEL(SYS_futex, &thread->futex, FUTEX_WAKE, 1);
}

/* stdio writes past the library, so encsim must read the terminal before time moves far. */
static struct shared_thread *choose_next(void)
{
    struct shared_thread *encsim = &shared->threads[ENCSIM_THREAD];
    struct shared_thread *next = turns_next(shared);

    if (next == encsim || max_i64(next->wake_ns, shared->now_ns) > shared->horizon_ns) {
        return encsim;
    }
    shared->now_ns = max_i64(shared->now_ns, next->wake_ns);
    return next;
}

static bool is_interrupted(const struct wait *wait, const sigset_t *mask)
{
    sigset_t pending;

    sigpending(&pending);
    for (int number = 1; number < NSIG && wait->on_signal != SIGNAL_IS_IGNORED; number++) {
        struct sigaction action;

        if (sigismember(&pending, number) == 1 && sigismember(mask, number) == 0 &&
            sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL &&
            action.sa_handler != SIG_IGN &&
            (wait->on_signal == SIGNAL_INTERRUPTS || !(action.sa_flags & SA_RESTART))) {
            return true;
        }
    }
    return false;
}

/* Signals are blocked between two turns, so that a handler runs only in its thread's turn. */
static void sleep_until(struct wait *wait, int64_t wake_ns)
{
    const int saved_errno = errno;

    self->wake_ns = wake_ns;
    self->ticket = ++shared->tickets;
    self->overshoot_ns = wait->overshoot_ns;
    self->object = (uintptr_t)wait->object;
    self->waits_for_input = wait->for_input;
    self->is_notified = false;
    usage.charges = 0;

    struct shared_thread *next = choose_next();
    const bool blocks_signals = next != self || self->may_have_signal;
    const sigset_t mask = blocks_signals ? block_signals() : (sigset_t){0};

    if (next != self) {
        give_turn(next);
        await_turn(self);
    }
    wait->is_notified = self->is_notified;
    self->object = 0;
    self->waits_for_input = false;
    if (self->may_have_signal) {
        self->may_have_signal = false;
        wait->error = is_interrupted(wait, wait->mask ? wait->mask : &mask) ? EINTR : 0;
        if (wait->mask) {
            set_signal_mask(wait->mask);
        }
        turns_note_input(shared); /* a handler may write to a pipe */
    }
    if (blocks_signals) {
        set_signal_mask(&mask);
    }
    errno = saved_errno;
}

/* Never 0, which marks a wait that has not begun. */
static int64_t draw_overshoot_ns(void)
{
    const uint64_t bits = random_bits(shared->seed, shared->randoms++);

    return shared->jitter_ns > 0 ? 1 + (int64_t)(bits % (uint64_t)shared->jitter_ns) : 1;
}

bool wait_again(struct wait *wait)
{
    const bool is_first = wait->overshoot_ns == 0;

    if (wait->is_cancellation_point) {
        pthread_testcancel();
    }
    wait->error = 0;
    if (is_first && wait->mask) { /* the mask may let a pending signal in */
        self->may_have_signal = true;
        sleep_until(wait, shared->now_ns);
    }
    if (wait->error == 0 && shared->now_ns >= wait->deadline_ns) {
        wait->error = ETIMEDOUT;
        if (is_first) {
            charge_call();
        }
    }
    if (wait->error != 0) {
        return false;
    }
    if (is_first) {
        wait->overshoot_ns = wait->is_punctual ? 1 : draw_overshoot_ns();
        usage.free_calls = 0;
        shared->now_ns +=
            wait->is_punctual ? 0 : CALL_COST_NS; /* threads may only wake each other */
        turns_note_input(shared);
    }
    /* Others may have run since the try, if there is a mask. */
    sleep_until(wait, is_first && wait->mask            ? shared->now_ns
                      : wait->deadline_ns == TIME_NEVER ? TIME_NEVER
                                                        : wait->deadline_ns + wait->overshoot_ns);
    return wait->error == 0;
}

int wait_until_end(struct wait *wait)
{
    while (wait_again(wait)) {
    }
    return wait->error;
}

static void notify(struct shared_thread *thread)
{
    thread->object = 0;
    thread->is_notified = true;
    turns_wake(shared, thread);
}

static struct shared_thread *longest_waiter(uintptr_t object)
{
    struct shared_thread *longest = NULL;

    EACH_MASTER_THREAD (thread, shared) {
        if (thread->object == object && thread->pid == self->pid &&
            (!longest || thread->ticket < longest->ticket)) {
            longest = thread;
        }
    }
    return longest;
}

/* Another process may have the object at another address, but has it at the same place in a page.
 * A needless wake-up does no harm. */
int wake_waiters(const void *object, int most)
{
    int count = 0;

    for (struct shared_thread *thread = longest_waiter((uintptr_t)object); thread && count < most;
         thread = longest_waiter((uintptr_t)object)) {
        notify(thread);
        count++;
    }
    EACH_MASTER_THREAD (thread, shared) {
        if (thread->object != 0 && thread->pid != self->pid &&
            ((thread->object ^ (uintptr_t)object) & PAGE_OFFSET_MASK) == 0) {
            notify(thread);
        }
    }
    return count;
}

void hand_to_waiters(const void *lock)
{
    EACH_MASTER_THREAD (thread, shared) {
        if (thread->object == (uintptr_t)lock && thread->pid == self->pid) {
            thread->wake_ns = shared->now_ns;
        }
    }
    if (wake_waiters(lock, INT_MAX) > 0) {
        yield_turn();
    }
}

void yield_turn(void)
{
    turns_note_input(shared);
    sleep_until(&(struct wait){0}, shared->now_ns);
}

void yield_to_encsim(void)
{
    shared->horizon_ns = -1;
    yield_turn();
}

void charge_call(void)
{
    shared->now_ns += CALL_COST_NS;
    if (++usage.charges >= CHARGES_PER_TURN) {
        yield_turn();
    }
}

void count_call(void)
{
    atomic_store_explicit(&shared->calls,
                          atomic_load_explicit(&shared->calls, memory_order_relaxed) + 1,
                          memory_order_relaxed);
    if (usage.free_calls < FREE_CALLS) {
        usage.free_calls++;
    } else {
        charge_call();
    }
}

void begin_turns(struct shared_thread *thread)
{
    await_turn(thread);
    thread->tid = gettid();
    thread->handle = (uintptr_t)pthread_self();
    self = thread;
}

void end_turns(void)
{
    block_signals();
    self->pid = 0;
    self = NULL;
    has_ended_turns = true;
    turns_note_signal(shared);
    give_turn(choose_next());
}

_Noreturn void refuse(const char *what)
{
    block_signals();
    shared_state_refuse(shared, what);
    if (self) {
        give_turn(&shared->threads[ENCSIM_THREAD]);
    }
    for (;;) { /* encsim kills the process; no thread has this entry */
        await_turn(&shared->threads[MAX_SHARED_THREADS - 1]);
    }
}
