/* Runs one scenario against the master, from a new bench to a verdict. */
#pragma once

#include "sim/commands/test/test_case.h"

void test_case_run(struct test_case *test);

/* Repeats it after an error of the bench or the host. The result lists those errors. */
void test_case_run_with_retries(struct test_case *test, int64_t retries);

/* Gives it a verdict without running it. */
void test_case_judge_unrun(struct test_case *test, enum verdict verdict, const char *reason);
