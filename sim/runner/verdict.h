/* From what happened in a scenario to its verdict. docs/testing.md has the rules. */
#pragma once

#include "sim/runner/monitor.h"
#include "sim/runner/trial.h"
#include "sim/scenario/performance.h"

/* `reason` is taken over, and may be NULL. */
void verdict_pronounce(struct test_case *test, enum verdict verdict, json_t *reason);

/* After engine_serve, and before the master is ended: completes the result and pronounces. */
void verdict_judge(struct test_case *test, const struct scenario *scenario,
                   struct scenario_run *run, const struct monitor *monitor);
