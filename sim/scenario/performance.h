/* Runs a scenario's steps in the engine, and keeps what comes of them. */
#pragma once

#include "sim/process/child.h"
#include "sim/scenario/scenario.h"

/* A test stops the engine after its last step, and leaves the telling to its caller. Otherwise
 * outcomes go to the log, and a failure stops the engine with its exit status. */
enum performance_kind {
    PERFORMANCE_LIVE,
    PERFORMANCE_TEST
};

struct performance;

/* The scenario and the plan must outlive the engine. NULL on failure. */
struct performance *performance_attach(struct engine *engine, struct scenario *scenario,
                                       const struct plan *plan, enum performance_kind kind,
                                       struct problem *problem);

/* The master that the steps ask about. The caller starts and ends it, or only adds to its lines. */
struct child *performance_master(struct performance *performance);

/* After engine_serve: adds "expectations", "statuses", "faults" and, if one has failed, "failure".
 * Returns the step that was still under way, or NULL. */
const struct step *performance_conclude(struct performance *performance, json_t *result);

/* After engine_serve: the first step that has failed, or NULL. */
const struct step *performance_failed_step(const struct performance *performance);

/* A failure for the result, with the last events and lines. */
json_t *performance_failure(struct performance *performance, long line, const char *expected,
                            const char *happened);
