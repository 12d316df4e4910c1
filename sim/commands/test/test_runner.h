/* Runs one scenario against the master, from a new bench to a verdict. */
#pragma once

#include "sim/commands/test/test_case.h"

void test_case_run(struct test_case *test);

/* Runs it again while it is spoilt, at most that often. The result lists why. */
void test_case_run_with_retries(struct test_case *test, int64_t retries);

/* Gives it the verdict without running it. */
void test_case_skip(struct test_case *test, const char *reason);
