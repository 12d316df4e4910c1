/* Waits for descriptors. */
#pragma once

#include <poll.h>

#include "preload/scheduler.h"

bool is_ready(int fd, short events);
bool is_nonblocking(int fd);

/* For a call that blocks on one descriptor. */
static inline struct wait wait_for_descriptor(int64_t deadline_ns)
{
    /* The kernel restarts no call that has a timeout. */
    return (struct wait){.deadline_ns = deadline_ns,
                         .for_input = true,
                         .is_cancellation_point = true,
                         .on_signal =
                             deadline_ns == TIME_NEVER ? SIGNAL_MAY_RESTART : SIGNAL_INTERRUPTS};
}

/* For a call that every handler interrupts, as it does poll. `mask` may be NULL. */
struct wait wait_for_any(int64_t deadline_ns, const sigset_t *mask);

/* wait_again after a try that has set errno, if that is `would_block`. After false, errno is the
 * call's. */
bool may_retry(struct wait *wait, int would_block);
