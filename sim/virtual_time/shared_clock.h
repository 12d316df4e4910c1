/* Runs a master's processes in the engine's virtual time. encsim and each of their threads take
 * turns, in the order of the times for which they wait; see preload/shared/state.h. */
#pragma once

#include "preload/shared/state.h"
#include "sim/process/child.h"
#include "sim/virtual_time/preloading.h"

struct shared_clock;

struct shared_clock_settings {
    const struct preload_library *library;
    uint64_t seed;
    int64_t jitter_ns;
};

/* The engine frees it. NULL on failure. */
struct shared_clock *shared_clock_attach(struct engine *engine,
                                         const struct shared_clock_settings *settings,
                                         struct problem *problem);

/* NULL if the engine has none. */
struct shared_clock *shared_clock_of(const struct engine *engine);

struct shared_state *shared_clock_state(const struct shared_clock *clock);

/* child_start, unless the engine has a shared clock. Then the program begins after the delay, in
 * virtual time. The first child is the master. */
bool child_start_on_bench_time(struct child *child, struct engine *engine, char *const *argv,
                               int64_t delay_ns, struct problem *problem);

/* After engine_serve: why the run gives no verdict, or NULL. */
const char *shared_clock_error(const struct engine *engine);

/* After engine_serve: SIGTERM, on which the master may act for that much virtual time. Then the
 * same for what it has left behind, and SIGKILL. */
void shared_clock_end_master(struct shared_clock *clock, int64_t grace_ns);
