/* Finds a thread that keeps the turn. It counts the master's CPU time, and the ticks at which none
 * of its threads wants a core, so a slow or loaded host does not set it off. */
#pragma once

#include <stdint.h>

enum {
    WATCHDOG_TICK_MS = 20
};

/* All since the master's latest call. */
struct watchdog {
    uint64_t calls;
    int64_t first_cpu_ns;
    unsigned ticks, idle_ticks;
};

struct supervisor;

/* Call at each tick while the master has the turn. It may set the supervisor's error. */
void watchdog_check(struct supervisor *supervisor);
