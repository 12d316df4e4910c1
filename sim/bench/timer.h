/* An action at an exact bench time. Timers fire in order, even if the host is late. */
#pragma once

#include <stdint.h>

struct bench;

struct bench_timer {
    int64_t due_ns;
    /* Returns the next due time. */
    int64_t (*fire)(void *owner, int64_t now_ns);
    void *owner;
    struct bench_timer *next;
};

/* Of timers that are due together, the one added last fires first. */
void bench_add_timer(struct bench *bench, struct bench_timer *timer);
