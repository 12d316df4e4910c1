/* What a step can wait for or expect, and what can trigger a fault. docs/reference/conditions.md
 * has each. */
#pragma once

#include <stdio.h>

#include "models/faults/kind.h"
#include "sim/bench/device_state.h"
#include "sim/plan/plan.h"

#define ANY_OTHER_STATUS (-1)
#define CAN_REMOTE_FLAG 0x80000000U

enum condition_trait {
    CONDITION_EVENT = 0x001,            /* it happens; the others hold or do not hold */
    CONDITION_MOMENTARY = 0x002,        /* it is no event, but holds only for an instant */
    CONDITION_EXTERNAL = 0x004,         /* it lies outside the bench: see `check` */
    CONDITION_OF_PROCESS = 0x008,       /* it is about the master's process */
    CONDITION_FROM_FRAMES = 0x010,      /* it is no event, but frames decide it */
    CONDITION_WAITS_FOR_FRAMES = 0x020, /* frames that wait on a late host can change it */
    CONDITION_NEEDS_TIME = 0x040,       /* it cannot be judged at one instant */
    CONDITION_NO_DEVICE = 0x080,        /* `device` has no effect */
    CONDITION_ETHERCAT_ONLY = 0x100,    /* "all devices" leaves out those on CAN */
    CONDITION_NO_REACTION = 0x200,      /* it has no reaction time */
    CONDITION_START_UNKNOWN = 0x400,    /* if it holds at once, it may have held for long */
    CONDITION_NORMAL_OPERATION = 0x800  /* it needs no fault to become true */
};

struct condition;
struct past_event;
struct external_condition;
struct condition_reader;
struct watch;
struct watcher;
struct variable_use;
struct bench;

/* One row of the table of conditions. */
struct condition_type {
    const char *key;
    const char *value,
        *more_keys; /* for the schema: its type, and as in "data:value remote:boolean" */
    const char *summary;
    unsigned traits;
    void (*read)(const struct condition_reader *in);
    /* The condition as a clause, in which describe.c fills in {device}, {fault}, {time} and so on.
     */
    const char *clause;
    void (*describe)(const struct condition *condition, FILE *out); /* if a clause cannot say it */
    void (*explain)(const struct watch *watch, FILE *out); /* optional: what was seen instead */

    /* Bus thread; each is optional. `poll` runs every millisecond, or at the poll_ns that it sets.
     * Without it, `holds` or `holds_for_device` is asked every millisecond. */
    void (*begin)(struct watcher *watcher, struct watch *watch);
    void (*poll)(struct watcher *watcher, struct watch *watch, int64_t now_ns);
    bool (*holds)(struct watcher *watcher, struct watch *watch, int64_t now_ns);
    bool (*holds_for_device)(struct watcher *watcher, struct watch *watch, size_t device,
                             int64_t now_ns);
    bool (*matches)(const struct past_event *past_event, const struct condition *condition,
                    const struct bench *bench);

    /* Service thread, in place of those: judges a condition outside the bench. Returns whether it
     * has to go on, even if the deadline has passed. */
    bool (*check)(struct external_condition *external, int64_t now_ns);
};

/* What every row with a key has, and then its other fields by name. */
#define CONDITION_ROW(key_, value_, summary_, traits_, ...)                                        \
    {                                                                                              \
        .key = (key_), .value = (value_), .summary = (summary_), .traits = (traits_), __VA_ARGS__  \
    }

enum expected_error {
    ERROR_EITHER,
    ERROR_ABSENT,
    ERROR_SHOWN
};

struct condition {
    const struct condition_type *type;
    const struct plan *plan;
    size_t device, shaft; /* indexes into the plan */
    enum bus_kind bus;    /* of a cycle or a gap */
    bool negated;         /* `not`, or a `false` */
    bool cyclic;          /* a CAN frame whose data is a level */
    bool exact;           /* `equals`, which compares the bits of an object */
    bool any;             /* whatever the subject */
    uint32_t subject;     /* a state, an object, an address, an identifier or a code */
    enum expected_error error;
    enum od_type real_type; /* of a REAL object, whose values are then ranks; or 0 */
    int64_t time_ns, tolerance_ns;
    angle position, tolerance;
    int64_t low, high; /* of a value or an exit status */
    size_t size;
    uint64_t data, mask; /* `size` bytes, the first one lowest */
    const struct fault_kind *fault;
    struct variable_use *variable; /* of the PLC, or NULL; in its source */
    const char *text;       /* a pattern or a command in its source, or a finding's constant id */
    const char *shell_line; /* the command as it is run */
    int64_t otherwise;      /* the status with which a command says no */
};

enum expect_mode {
    EXPECT_WITHIN, /* it must come about */
    EXPECT_NEVER,  /* it must not */
    EXPECT_FOR     /* it must hold throughout */
};

static inline bool condition_has(const struct condition *condition, unsigned traits)
{
    return condition->type->traits & traits;
}

static inline bool condition_includes(const struct condition *condition, int64_t number)
{
    return number >= condition->low && number <= condition->high;
}

static inline bool condition_is_event(const struct condition *condition)
{
    return condition_has(condition, CONDITION_EVENT);
}

/* Whether it is true only for an instant, so that it cannot hold for a time. */
static inline bool condition_is_instant(const struct condition *condition)
{
    return condition_is_event(condition) && !condition->negated && !condition->cyclic;
}

/* Whether it has no opposite that one could wait for. */
static inline bool condition_is_momentary(const struct condition *condition)
{
    return (condition_is_event(condition) && !condition->cyclic) ||
           condition_has(condition, CONDITION_MOMENTARY);
}

static inline bool condition_is_external(const struct condition *condition)
{
    return condition_has(condition, CONDITION_EXTERNAL);
}

static inline bool condition_needs_process(const struct condition *condition)
{
    return condition_has(condition, CONDITION_OF_PROCESS) && !condition_is_event(condition);
}
