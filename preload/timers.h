/* The timers of this process. A thread of the library waits for the earliest, and makes it act. */
#pragma once

#include <signal.h>
#include <time.h>

#include "preload/shared/state.h"

struct timer {
    void (*expire)(struct timer *timer); /* NULL: the entry is free */
    clockid_t clock;
    int64_t due_ns, period_ns;
    uint64_t expirations; /* not yet reported */

    /* Of a timer that sends a signal or starts a thread. */
    struct sigevent event;
    int overruns;
    bool has_signalled;

    /* Of a timerfd, which is a socket that has a byte to read while there are expirations. */
    ino_t inode;
    int sending_end;
    bool is_readable, is_inherited;
};

enum {
    MAX_TIMERS = 256
};

extern struct timer timers[MAX_TIMERS];
extern size_t timer_count; /* no later entry is in use */

/* It does not run yet. */
struct timer *timer_add(clockid_t clock, void (*expire)(struct timer *timer));

struct itimerspec timer_setting(const struct timer *timer);

/* Returns an errno value or 0. `earlier` may be NULL. */
int timer_set(struct timer *timer, bool is_absolute, const struct itimerspec *setting,
              struct itimerspec *earlier);

bool alarm_is_set(void);
void timers_after_fork(void);
