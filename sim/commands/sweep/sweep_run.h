/* What both kinds of sweep share: many runs against one master, and the record of them. */
#pragma once

#include "sim/commands/report/report.h"
#include "sim/commands/test/test_runner.h"

struct sweep_run {
    struct options *options;
    const struct test_environment *environment;
    const char *path;         /* of the user's scenario */
    bool faults_are_optional; /* in the runs from now on */

    json_t *report; /* what --json writes; see docs/reference/test-reports.md */
    size_t runs, discarded_runs;
    enum exit_status status; /* EXIT_DONE until it cannot go on */
};

void sweep_run_begin(struct sweep_run *batch);

/* Runs the file to a verdict, again if the host disturbs it. Returns the result for the caller to
 * release, which is an error only if a fault never acted; or NULL when the sweep has to end,
 * which has then been reported. `label` is for the progress, `capture` a folder or NULL. */
json_t *sweep_run_scenario(struct sweep_run *batch, const char *path, const char *label,
                           const char *capture);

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
