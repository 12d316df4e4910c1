/* Keeps encsim and its master on one core, where a turn passes fastest. No two encsim processes
 * take the same core; if none is free, the kernel chooses as usual. */
#pragma once

#include <sched.h>

struct core_claim {
    int lock; /* 0 without a core */
    cpu_set_t earlier;
};

/* For the calling thread, and the processes that it starts. */
void core_claim(struct core_claim *claim);
void core_release(struct core_claim *claim);
