/* --jobs: starts the runs of a series ahead, and gives their results in order. */
#pragma once

#include "sim/commands/test/worker.h"

enum {
    /* Finished runs that may wait behind a slow one. Each holds a file. */
    MAX_WAITING_WORKERS = 256
};

struct worker_pool {
    struct options options; /* as they were parsed */
    const struct test_environment *environment;

    const struct series *series;
    size_t taken, started; /* the workers between these indexes exist */
    int forwarded_signals;
    struct worker workers[MAX_RUNNING_WORKERS + MAX_WAITING_WORKERS];
};

/* Call before the environment is opened, which changes the options. */
void worker_pool_init(struct worker_pool *pool, const struct options *options,
                      const struct test_environment *environment);

/* Completes the test with the outcome of that run. The indexes must follow each other, and no
 * engine may run in this process, until the last run is taken or the rest is cancelled.
 * After a signal no run is started; it then returns false for those that had not begun. */
bool worker_pool_take(struct worker_pool *pool, const struct series *series, size_t index,
                      struct test_case *test);

/* Stops and discards the runs that were started ahead. */
void worker_pool_cancel(struct worker_pool *pool);
