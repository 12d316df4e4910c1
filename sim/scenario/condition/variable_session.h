/* The link to the PLC during one scenario: its variables' values, writes, and the link's failures.
 * All of it runs on the service thread. */
#pragma once

#include "sim/plc/link.h"
#include "sim/process/child.h"
#include "sim/scenario/condition/condition.h"
#include "sim/scenario/condition/shaft_history.h"
#include "sim/scenario/condition/variable_history.h"
#include "sim/scenario/condition/variable_use.h"
#include "sim/scenario/condition/virtual_link.h"

/* For the first connection. A bridge in Python needs seconds to start. */
#define PLC_CONNECT_TIMEOUT_NS (20 * NS_PER_S)

struct session_variable {
    const char *name;
    enum plc_type type; /* PLC_TYPE_NONE until it has been read */
    bool has_value;
    struct variable_history history;

    size_t pending_writes;
    int64_t pending_hold_ns;
    int64_t restore_ns; /* TIME_NEVER unless `old_value` has to be written back */
    char old_value[PLC_TEXT_SIZE];

    bool has_offset;
    struct value_range offset; /* what `offset: auto` can have been */
};

struct session_step {
    const struct variable_use *use;
    const char *path;
    long line;
};

struct variable_session {
    struct plugin plugin;

    /* The run sets these before the engine starts. `changed` is called after new values. */
    const struct child *master;
    void (*changed)(void *owner);
    void *owner;

    const struct plc_url *url;         /* NULL if no step has a variable */
    struct plc_link *link;             /* in real time */
    struct virtual_link *virtual_link; /* on the clock that is shared with the master */
    ev_io readable;
    size_t variable_count, step_count;
    struct session_variable *variables[PLC_MAX_VARIABLES];
    struct session_step *steps;
    struct shaft_history **shafts; /* by the plan's numbers; NULL for one that nothing follows */

    bool is_in_use; /* a step has relied on the link, so from now on it must hold */
    bool is_broken; /* it did not hold */
    int64_t fail_ns;
    char reason[PLC_REASON_SIZE + PLC_NAME_SIZE];
    struct problem error; /* once it has stopped the engine */
};

/* The engine's one session. When the engine closes, it writes the old values back. */
struct variable_session *variable_session_of(struct engine *engine, struct problem *problem);

/* Call for each step with a variable, before the engine starts. The first call opens the link. */
bool variable_session_add(struct variable_session *session, const struct plc_url *url,
                          const struct condition *condition, const char *path, long line,
                          struct problem *problem);

/* Before the engine starts: waits until each variable has been read. With `may_start_later` it
 * waits only for one attempt. */
bool variable_session_connect(struct variable_session *session, bool may_start_later,
                              struct problem *problem);

/* Call after the master's start. In virtual time, the link starts only then. */
bool variable_session_follow_master(struct variable_session *session, struct problem *problem);

/* Call periodically. */
void variable_session_poll(struct variable_session *session);

/* Whether each variable has a value, and the link has not failed. */
bool variable_session_is_ready(const struct variable_session *session);

/* Writes the step's value. `pending_writes` of the variable falls to 0 when that is done. */
void variable_session_write(struct variable_session *session, const struct variable_use *use);

/* Stops the engine with an error of the bench. */
PRINTF_LIKE(2)
void variable_session_fail(struct variable_session *session, const char *format, ...);

/* After the last step. False while a short pulse, or the cause of a failure, is still to come. */
bool variable_session_may_end(struct variable_session *session);

/* A list with `name` and `rows` for each variable. */
json_t *variable_session_plots(const struct variable_session *session);
