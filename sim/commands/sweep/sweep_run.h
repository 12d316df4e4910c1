/* What both kinds of sweep share: many runs against one master, and the record of them. */
#pragma once

#include "sim/commands/report/report.h"
#include "sim/commands/test/test_runner.h"
#include "sim/commands/test/worker_pool.h"

/* The next calls of sweep_run_scenario, if they do not depend on each other. With --jobs, they are
 * started ahead. */
struct coming_runs {
    size_t count;

    /* In the worker: sets up what that call will run, and returns its path. NULL on failure. */
    const char *(*prepare)(void *owner, size_t index);
    void *owner;
    const char *capture_root; /* of their numbered folders, or NULL */
};

struct sweep_run {
    struct options *options;
    struct worker_pool *pool;
    const char *path;         /* of the user's scenario */
    bool faults_are_optional; /* in the runs from now on */

    json_t *report; /* what --json writes; see docs/reference/test-reports.md */
    size_t runs, discarded_runs;
    enum exit_status status; /* EXIT_DONE until it cannot go on */

    struct coming_runs coming;
    struct series series;
    size_t next_index;   /* among the coming runs */
    size_t first_number; /* that the first of them has among all runs, if none is repeated */
};

void sweep_run_begin(struct sweep_run *batch);

/* Runs the file to a verdict, again if the host disturbs it. Returns the result for the caller to
 * release, which is an error only if a fault never acted; or NULL when the sweep has to end,
 * which has then been reported. `label` is for the progress, `capture` a folder or NULL. */
json_t *sweep_run_scenario(struct sweep_run *batch, const char *path, const char *label,
                           const char *capture);

/* Replaces the coming runs. Those that were started ahead and not asked for leave no trace. */
void sweep_run_announce(struct sweep_run *batch, struct coming_runs coming);

/* Reports the problem, and ends the sweep with its status. Returns false. */
bool sweep_run_abort(struct sweep_run *batch, const struct problem *problem);

static inline bool is_judged(const json_t *result)
{
    return !json_text_is(result, "verdict", "error");
}

/* NULL unless it failed. */
static inline json_t *failure_of(const json_t *result)
{
    return json_object_get(result, "failure");
}
