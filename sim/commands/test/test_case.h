/* One scenario to run against the master, and its result. */
#pragma once

#include <jansson.h>

#include "sim/commands/test/test_environment.h"

enum verdict {
    VERDICT_PASSED,
    VERDICT_FAILED,
    VERDICT_SKIPPED,
    VERDICT_ERROR /* the run gives no verdict on the master */
};

struct test_case {
    /* The caller sets these. `capture` is a folder, or NULL. */
    const struct options *options;
    const struct test_environment *environment;
    const char *path, *capture;
    bool faults_are_optional; /* all of them, as in a random sweep */

    enum verdict verdict;
    enum exit_status status;
    bool ends_run;  /* a signal came, or the next scenario would have the same error */
    bool can_retry; /* the bench or the host caused the error, so a retry may succeed */
    json_t *result; /* the caller's to release; see docs/reference/test-reports.md */
};
