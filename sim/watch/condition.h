/* What a step can wait for or expect, and what can trigger a fault. docs/scenarios.md has each. */
#pragma once

#include "models/faults/kind.h"
#include "sim/bench/device_state.h"
#include "sim/bench/plan.h"

#define ANY_DEVICE SIZE_MAX
#define ANY_OTHER_STATUS (-1)
#define CAN_REMOTE_FLAG 0x80000000U

enum condition_kind {
    /* These hold or do not hold. */
    CONDITION_TIME,
    CONDITION_STATE,
    CONDITION_POSITION,
    CONDITION_OBJECT,
    CONDITION_ENDED,
    CONDITION_NO_FINDING,
    CONDITION_CYCLE,
    CONDITION_GAP,
    CONDITION_OUTPUTS,
    CONDITION_CYCLING,
    CONDITION_CONFIGURED,
    CONDITION_POSITION_KEPT,
    CONDITION_HIT,

    /* These happen. */
    CONDITION_REQUEST,
    CONDITION_READ,
    CONDITION_WRITE,
    CONDITION_READ_REGISTER,
    CONDITION_WRITE_REGISTER,
    CONDITION_CAN,
    CONDITION_EMERGENCY,
    CONDITION_FINDING,

    /* These lie outside the bench. */
    CONDITION_OUTPUT,
    CONDITION_EXIT,
    CONDITION_ALIVE,
    CONDITION_COMMAND,
    CONDITION_STATUS_SHOWN
};

enum error_wish {
    ERROR_EITHER,
    ERROR_ABSENT,
    ERROR_SHOWN
};

struct condition {
    enum condition_kind kind;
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

static inline bool condition_is_event(const struct condition *condition)
{
    return condition->kind >= CONDITION_REQUEST && condition->kind <= CONDITION_OUTPUT;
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
           condition->kind == CONDITION_POSITION || condition->kind == CONDITION_GAP;
}

static inline bool condition_is_outside(const struct condition *condition)
{
    return condition->kind >= CONDITION_OUTPUT;
}

static inline bool condition_needs_process(const struct condition *condition)
{
    return condition->kind >= CONDITION_EXIT && condition->kind <= CONDITION_ALIVE;
}
