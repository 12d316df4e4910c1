#include "preload/timers.h"

#include <pthread.h>

#include "preload/clocks.h"

struct timer timers[MAX_TIMERS];
size_t timer_count;

static bool thread_runs;

static int64_t earliest_due_ns(void)
{
    int64_t due_ns = TIME_NEVER;

    for (const struct timer *timer = timers; timer < timers + timer_count; timer++) {
        due_ns = timer->expire ? min_i64(due_ns, timer->due_ns) : due_ns;
    }
    return due_ns;
}

static void expire_if_due(struct timer *timer)
{
    if (timer->expire && timer->due_ns <= shared->now_ns) {
        const int64_t count =
            1 + (timer->period_ns > 0 ? (shared->now_ns - timer->due_ns) / timer->period_ns : 0);

        timer->due_ns =
            timer->period_ns > 0 ? timer->due_ns + count * timer->period_ns : TIME_NEVER;
        timer->expirations += (uint64_t)count;
        timer->expire(timer);
    }
}

static void *run_timers(void *unused)
{
    self->is_own = true;
    for (;;) {
        for (size_t i = 0; i < timer_count; i++) {
            expire_if_due(&timers[i]);
        }
        /* A timer of the kernel is not late. The thread that it wakes is. */
        wait_again(&(struct wait){
            .deadline_ns = earliest_due_ns(), .object = timers, .is_punctual = true});
    }
    return unused;
}

static void start_thread(void)
{
    const sigset_t mask = block_signals();
    pthread_t thread;

    thread_runs = true;
    if (pthread_create(&thread, NULL, run_timers, NULL) != 0) {
        refuse("sets a timer, and no thread can be started for that");
    }
    pthread_detach(thread);
    set_signal_mask(&mask);
}

struct timer *timer_add(clockid_t clock, void (*expire)(struct timer *timer))
{
    size_t index = 0;

    while (index < timer_count && timers[index].expire) {
        index++;
    }
    if (index == MAX_TIMERS) {
        refuse("has more than 256 timers");
    }
    timer_count += index == timer_count;
    timers[index] = (struct timer){.expire = expire, .clock = clock, .due_ns = TIME_NEVER};
    return &timers[index];
}

struct itimerspec timer_setting(const struct timer *timer)
{
    const int64_t left_ns =
        timer->due_ns == TIME_NEVER ? 0 : max_i64(time_left_ns(timer->due_ns), 1);

    return (struct itimerspec){timespec_of(timer->period_ns), timespec_of(left_ns)};
}

int timer_set(struct timer *timer, bool is_absolute, const struct itimerspec *setting,
              struct itimerspec *earlier)
{
    if (!timespec_is_valid(&setting->it_value) || !timespec_is_valid(&setting->it_interval)) {
        return EINVAL;
    }

    const struct itimerspec wanted = *setting;

    if (earlier) {
        *earlier = timer_setting(timer);
    }
    timer->expirations = 0;
    timer->period_ns = ns_of_timespec(&wanted.it_interval);
    timer->due_ns = ns_of_timespec(&wanted.it_value) == 0 ? TIME_NEVER
                    : is_absolute ? deadline_at(timer->clock, &wanted.it_value)
                                  : deadline_after(&wanted.it_value);
    if (!thread_runs && timer->due_ns != TIME_NEVER) {
        start_thread();
    }
    wake_waiters(timers, 1);
    return 0;
}

/* A child has no timers. It shares each timerfd with its parent, which the library cannot do. */
void timers_after_fork(void)
{
    thread_runs = false;
    for (struct timer *timer = timers; timer < timers + timer_count; timer++) {
        timer->due_ns = TIME_NEVER;
        timer->period_ns = 0;
        timer->is_inherited = true;
    }
}
