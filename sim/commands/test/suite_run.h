/* Runs the scenarios of a shard, prints their results, and writes the reports. */
#pragma once

#include "sim/commands/test/suite.h"
#include "sim/commands/test/worker_pool.h"

/* The pool's environment is open. Returns the exit status. */
int suite_run(const struct suite *suite, const struct options *options, struct worker_pool *pool);
