/* What a step can wait for or expect, and what can trigger a fault. docs/conditions.md has each. */
#pragma once

#include <stdio.h>

#include "models/faults/kind.h"
#include "sim/bench/device_state.h"
#include "sim/bench/plan.h"

#define ANY_OTHER_STATUS (-1)
#define CAN_REMOTE_FLAG 0x80000000U

enum condition_trait {
    CONDITION_EVENT = 1 << 0,       /* it happens; the others hold or do not hold */
    CONDITION_MOMENTARY = 1 << 1,   /* it is no event, but holds only for an instant */
    CONDITION_OF_PROCESS = 1 << 2,  /* it is about the master's process */
    CONDITION_FROM_FRAMES = 1 << 3, /* it is no event, but frames decide it */
    CONDITION_WAITS_FOR_FRAMES = 1
                                 << 4, /* frames that a late host has yet to serve can change it */
    CONDITION_NEEDS_TIME = 1 << 4,     /* it cannot be judged at one instant */
    CONDITION_NO_DEVICE = 1 << 5,      /* `device` has no effect */
    CONDITION_ETHERCAT_ONLY = 1 << 6,  /* "all devices" leaves out those on CAN */
    CONDITION_NO_REACTION = 1 << 7,    /* it has no reaction time */
    CONDITION_NORMAL_OPERATION = 1 << 8, /* it needs no fault to come about */
    CONDITION_EXTERNAL = 1 << 9,         /* it lies outside the bench: see `check` */
    CONDITION_START_UNKNOWN = 1 << 10    /* if it holds at once, it may have held for long */
};

struct condition;
struct happening;
struct inquiry;
struct reading_condition;
struct watch;
struct watcher;
struct bench;

/* One row of the table of conditions. */
struct condition_type {
    const char *key;
    const char *value,
        *more_keys; /* for the schema: its type, and as in "data:value remote:boolean" */
    const char *summary;
    unsigned traits;
    void (*read)(const struct reading_condition *in);
    void (*describe)(const struct condition *condition, FILE *out); /* as a clause */
    void (*explain)(const struct watch *watch, FILE *out); /* optional: what was seen instead */

    /* Bus thread; each is optional. `poll` runs every millisecond, or at the look_ns that it sets.
     */
    void (*begin)(struct watcher *watcher, struct watch *watch);
    void (*poll)(struct watcher *watcher, struct watch *watch, int64_t now_ns);
    bool (*matches)(const struct happening *happening, const struct condition *condition,
                    const struct bench *bench);

    /* Service thread, in place of those: judges a condition outside the bench. Returns whether it
     * has to go on, even if the deadline has passed. */
    bool (*check)(struct inquiry *inquiry, int64_t now_ns);
};

enum error_wish {
    ERROR_EITHER,
    ERROR_ABSENT,
    ERROR_SHOWN
};

struct condition {
    const struct condition_type *type;
    const struct plan *plan;
    size_t device, shaft; /* places in the plan */
    enum bus_kind bus;    /* of a cycle or a gap */
    bool negated;         /* `not`, or a `false` */
    bool cyclic;          /* a CAN frame whose data is a level */
    bool exact;           /* `equals`, which compares the bits of an object */
    bool any;             /* whatever the subject */
    uint32_t subject;     /* a state, an object, an address, an identifier or a code */
    enum error_wish error;
    int64_t time_ns, tolerance_ns;
    angle position, tolerance;
    int64_t low, high; /* of a value or an exit status */
    size_t size;
    uint64_t data, mask; /* `size` bytes, the first one lowest */
    const struct fault_kind *fault;
    const char *text;       /* a pattern or a command in its source, or a finding's constant id */
    const char *shell_line; /* the command as it is run */
    int64_t otherwise;      /* the status with which a command says no */
};

enum manner {
    MANNER_WITHIN, /* it must come about */
    MANNER_NEVER,  /* it must not */
    MANNER_FOR     /* it must hold throughout */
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
static inline bool condition_happens(const struct condition *condition)
{
    return condition_is_event(condition) && !condition->negated && !condition->cyclic;
}

/* Whether it has no opposite that one could wait for. */
static inline bool condition_is_momentary(const struct condition *condition)
{
    return (condition_is_event(condition) && !condition->cyclic) ||
           condition_has(condition, CONDITION_MOMENTARY);
}

static inline bool condition_is_outside(const struct condition *condition)
{
    return condition_has(condition, CONDITION_EXTERNAL);
}

static inline bool condition_needs_process(const struct condition *condition)
{
    return condition_has(condition, CONDITION_OF_PROCESS) && !condition_is_event(condition);
}
