/* Judges a condition outside the bench: the master's lines and exit, a command's status, or a PLC's
 * variable. */
#pragma once

#include "sim/process/child.h"
#include "sim/scenario/condition/describe.h"
#include "sim/util/text/pattern.h"

struct variable_session;

struct external_condition {
    /* Its owner sets these, and the command's hook. A master that was never started is alive. */
    struct engine *engine;
    struct child *master;
    struct child command;
    struct variable_session *plc;

    bool open;
    struct watch watch;
    ev_timer timer;
    struct pattern *pattern;
    size_t next_line;
    size_t lines_at_close, lines_before_action, lines_up_to_match;
    int64_t run_ns; /* when the command started last, or starts next; or the latest read of a
                       variable */
    size_t runs;
    size_t next_value; /* in the history of a variable */
    bool has_waited;   /* for the link to the PLC */
    int64_t met_ns, uncertainty_ns;
    char happened[DESCRIPTION_SIZE];
};

void external_condition_open(struct external_condition *external, const struct watch *watch);

/* Call periodically, and after any output or exit. Returns true once the condition is decided;
 * met_ns is then the result, and `happened` says why. A command that cannot run fails the engine.
 */
bool external_condition_check(struct external_condition *external);

void external_condition_close(struct external_condition *external);

/* For a condition's `check`. */
void external_condition_judge(struct external_condition *external, bool holds, int64_t time_ns);
void external_condition_fail(struct external_condition *external, const struct problem *problem);
