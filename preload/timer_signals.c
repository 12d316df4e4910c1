/* Timers that send a signal or start a thread: alarm, setitimer and timer_create. */
#include <pthread.h>
#include <unistd.h>

#include "preload/clocks.h"
#include "preload/timers.h"

static bool is_pending(int number)
{
    sigset_t pending;

    return sigpending(&pending) == 0 && sigismember(&pending, number) == 1;
}

/* The threads wake with their jitter, unlike after a signal from a thread. */
static void wake_for_signal(void)
{
    int64_t wake_ns = TIME_NEVER;

    EACH_MASTER_THREAD (thread, shared) {
        if (thread->pid == self->pid && thread != self) {
            wake_ns = min_i64(wake_ns, shared->now_ns + thread->overshoot_ns);
            thread->may_have_signal = true;
        }
    }
    EACH_MASTER_THREAD (thread, shared) {
        if (thread->pid == self->pid && thread != self && thread->wake_ns > wake_ns) {
            thread->wake_ns = wake_ns;
            thread->ticket = ++shared->tickets;
        }
    }
}

/* While its signal is pending, a timer only counts overruns. */
static void send_signal(struct timer *timer)
{
    const struct sigevent *event = &timer->event;
    siginfo_t info = {.si_signo = event->sigev_signo, .si_code = SI_TIMER};

    if (timer->has_signalled && is_pending(event->sigev_signo)) {
        timer->overruns += (int)timer->expirations;
    } else {
        timer->overruns = (int)timer->expirations - 1;
        timer->has_signalled = true;
        info.si_value = event->sigev_value;
        info.si_overrun = timer->overruns;
        if (event->sigev_notify == SIGEV_THREAD_ID) {
            KERNEL(SYS_rt_tgsigqueueinfo, self->pid, event->_sigev_un._tid, info.si_signo, &info);
        } else {
            KERNEL(SYS_rt_sigqueueinfo, self->pid, info.si_signo, &info);
        }
        wake_for_signal();
    }
    timer->expirations = 0;
}

static void *call_function(void *timer)
{
    const struct sigevent *event = &((const struct timer *)timer)->event;

    if (event->sigev_notify == SIGEV_THREAD) { /* it may be another timer by now */
        event->sigev_notify_function(event->sigev_value);
    }
    return NULL;
}

static void notify(struct timer *timer)
{
    pthread_t thread;

    if (timer->event.sigev_notify == SIGEV_THREAD) {
        if (pthread_create(&thread, NULL, call_function, timer) == 0) {
            pthread_detach(thread);
        }
    } else if (timer->event.sigev_notify != SIGEV_NONE) {
        send_signal(timer);
    }
}

static struct timer *add_timer(clockid_t clock, const struct sigevent *event)
{
    struct timer *timer = timer_add(clock, notify);

    timer->event = event ? *event
                         : (struct sigevent){.sigev_notify = SIGEV_SIGNAL,
                                             .sigev_signo = SIGALRM,
                                             .sigev_value.sival_ptr = timer};
    return timer;
}

static bool is_timer(const struct timer *timer)
{
    return timer >= timers && timer < timers + timer_count && timer->expire == notify;
}

WRAP(int, timer_create, (clockid_t clock, const struct sigevent *event, struct timer **timer),
     (clock, event, timer))
{
    *timer = add_timer(clock, event);
    return 0;
}

WRAP(int, timer_delete, (struct timer * timer), (timer))
{
    if (!is_timer(timer)) {
        return fail_with(EINVAL);
    }
    timer->expire = NULL;
    return 0;
}

WRAP(int, timer_settime,
     (struct timer * timer, int flags, const struct itimerspec *setting,
      struct itimerspec *earlier),
     (timer, flags, setting, earlier))
{
    return status_of(is_timer(timer) ? timer_set(timer, flags & TIMER_ABSTIME, setting, earlier)
                                     : EINVAL);
}

WRAP(int, timer_gettime, (const struct timer *timer, struct itimerspec *setting), (timer, setting))
{
    if (!is_timer(timer)) {
        return fail_with(EINVAL);
    }
    charge_call();
    *setting = timer_setting(timer);
    return 0;
}

WRAP(int, timer_getoverrun, (const struct timer *timer), (timer))
{
    return is_timer(timer) ? timer->overruns : fail_with(EINVAL);
}

static struct timer *the_alarm;

static struct timer *alarm_timer(void)
{
    the_alarm = the_alarm ? the_alarm : add_timer(CLOCK_MONOTONIC, NULL);
    return the_alarm;
}

bool alarm_is_set(void)
{
    return the_alarm && the_alarm->due_ns != TIME_NEVER;
}

static struct itimerval itimerval_of(const struct itimerspec *setting)
{
    return (struct itimerval){timeval_of(ns_of_timespec(&setting->it_interval)),
                              timeval_of(ns_of_timespec(&setting->it_value) + NS_PER_US - 1)};
}

static struct itimerval set_alarm(int64_t first_ns, int64_t period_ns)
{
    const struct itimerspec setting = {timespec_of(period_ns), timespec_of(first_ns)};
    struct itimerspec earlier = {0};

    timer_set(alarm_timer(), false, &setting, &earlier);
    return itimerval_of(&earlier);
}

/* The timers of CPU time go to the kernel, and so to the seccomp filter. */
WRAP(int, setitimer, (int which, const struct itimerval *setting, struct itimerval *earlier),
     (which, setting, earlier))
{
    if (which != ITIMER_REAL) {
        return REAL(setitimer)(which, setting, earlier);
    }

    const struct itimerval was =
        setting ? set_alarm(ns_of_timeval(&setting->it_value), ns_of_timeval(&setting->it_interval))
                : set_alarm(0, 0);

    if (earlier) {
        *earlier = was;
    }
    return 0;
}

WRAP(int, getitimer, (int which, struct itimerval *setting), (which, setting))
{
    if (which != ITIMER_REAL) {
        return REAL(getitimer)(which, setting);
    }
    charge_call();

    const struct itimerspec exact = timer_setting(alarm_timer());

    *setting = itimerval_of(&exact);
    return 0;
}

WRAP(unsigned, alarm, (unsigned seconds), (seconds))
{
    const struct timeval left = set_alarm(seconds * NS_PER_S, 0).it_value;

    return (unsigned)left.tv_sec + (left.tv_usec > 0);
}

WRAP(useconds_t, ualarm, (useconds_t first_us, useconds_t period_us), (first_us, period_us))
{
    const struct timeval left = set_alarm(first_us * NS_PER_US, period_us * NS_PER_US).it_value;

    return (useconds_t)(ns_of_timeval(&left) / NS_PER_US);
}
