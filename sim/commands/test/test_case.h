/* One scenario against the master, from a cold bench to a verdict. */
#pragma once

#include <jansson.h>

#include "sim/commands/test/test_environment.h"

enum verdict {
    VERDICT_PASSED,
    VERDICT_FAILED,
    VERDICT_SKIPPED,
    VERDICT_ERROR /* nothing can be said of the master */
};

struct test_case {
    /* The caller sets these. `capture` is a folder, or NULL. */
    const struct options *options;
    const struct test_environment *environment;
    const char *path, *capture;
    bool faults_are_optional; /* all of them, as in a random sweep */

    enum verdict verdict;
    enum exit_status status;
    bool ends_run;  /* a signal came, or the next scenario would fare no better */
    bool is_spoilt; /* an error by trouble of the bench or the host, so another try may succeed */
    json_t *result; /* the caller's to release; docs/guides/testing.md describes it */
};

void test_case_run(struct test_case *test);

/* Runs it again while it is spoilt, at most that often. The result lists why. */
void test_case_run_with_retries(struct test_case *test, int64_t retries);

/* Gives it the verdict without running it. */
void test_case_skip(struct test_case *test, const char *reason);
