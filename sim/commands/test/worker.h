/* One run of a scenario in a process of its own. It has its own ports, network and master, so that
 * several can run side by side. */
#pragma once

#include <stdio.h>
#include <sys/types.h>

#include "sim/commands/test/test_case.h"

/* Runs that do not depend on each other. */
struct series {
    size_t count;

    /* Fills in the test, which has its options and its environment, and runs it. */
    void (*run)(void *owner, size_t index, struct test_case *test);

    /* Removes what a run has left that was started ahead and is not needed. */
    void (*discard)(void *owner, size_t index);
    void *owner;
};

struct worker {
    pid_t pid; /* 0 unless it runs */
    int wait_status;
    int start_error; /* an errno value */
    FILE *output;    /* its standard error, a NUL byte, and its outcome */
};

/* `options` are as they were parsed. A failure shows in worker_collect. */
void worker_start(struct worker *worker, const struct options *options, const struct series *series,
                  size_t index);

/* Returns whether it has ended with this call. */
bool worker_reap(struct worker *worker);

/* After it has ended: prints its standard error, and completes the test, which has its path.
 * A worker that has left no outcome gives an error. */
void worker_collect(struct worker *worker, struct test_case *test);

void worker_release(struct worker *worker);
