/* From what happened in a scenario to its verdict. docs/reference/verdicts.md has the rules. */
#pragma once

#include "sim/commands/test/master_monitor.h"
#include "sim/commands/test/test_case.h"
#include "sim/scenario/run/scenario_run.h"

bool is_about_exit(const struct condition *condition);

/* `reason` is taken over, and may be NULL. */
void verdict_set(struct test_case *test, enum verdict verdict, json_t *reason);

/* After engine_serve, and before the master is ended: completes the result with a verdict. */
void verdict_judge(struct test_case *test, const struct scenario *scenario,
                   struct scenario_run *run, const struct master_monitor *monitor);
