/* Runs a scenario's steps in the engine, and collects their results. */
#pragma once

#include "sim/process/child.h"
#include "sim/scenario/parse/scenario.h"
#include "sim/scenario/run/step_executor.h"

/* A test stops the engine after its last step, and its caller reports the result. A live run logs
 * each outcome, and a failure stops the engine with its exit status. */
enum scenario_run_kind {
    SCENARIO_RUN_LIVE,
    SCENARIO_RUN_TEST
};

struct scenario_run;
struct variable_session;

/* If a step has a variable, connects to the PLC and reads each variable once. That takes time, so
 * call it before the ports are opened. With `starts_master`, the PLC may be that process, which
 * does not run yet. NULL on failure. */
struct variable_session *scenario_connect_plc(struct engine *engine,
                                              const struct scenario *scenario, bool starts_master,
                                              struct problem *problem);

/* The executor that the scenario and the control clients share. The first call creates it, as a
 * plugin of the engine. NULL on failure. */
struct step_executor *shared_executor_of(struct engine *engine, struct problem *problem);

/* The scenario and the plan must outlive the engine. NULL on failure. */
struct scenario_run *scenario_run_attach(struct engine *engine, struct scenario *scenario,
                                         const struct plan *plan, enum scenario_run_kind kind,
                                         struct problem *problem);

/* After engine_serve: why the link to the PLC has ended the scenario, or NULL. */
const char *scenario_run_plc_error(const struct scenario_run *run);

/* The master that the steps ask about. The caller starts and ends it, or only adds to its lines. */
struct child *scenario_run_master(struct scenario_run *run);

/* After engine_serve: adds "expectations", "statuses", "faults" and, if one has failed, "failure".
 * Returns the step that was still under way, or NULL. */
const struct step *scenario_run_conclude(struct scenario_run *run, json_t *result);

/* After engine_serve: the first step that has failed, or NULL. */
const struct step *scenario_run_failed_step(const struct scenario_run *run);

/* A failure for the result, with the last events and lines. */
json_t *scenario_run_failure(struct scenario_run *run, long line, const char *expected,
                             const char *happened);
