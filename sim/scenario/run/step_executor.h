/* Performs steps on a bench, for a scenario and for any number of clients side by side.
 * Like the bench it is pure: it runs from the bench's timers, in real and in virtual time. */
#pragma once

#include "sim/scenario/condition/watcher.h"
#include "sim/scenario/parse/step.h"

#define MAX_TRIGGERS 128

/* What a `status` step asks for. */
extern const struct condition_type status_condition;

struct trigger {
    struct watch watch;
    struct fault_request order;
};

struct step_executor {
    struct watcher watcher;
    struct trigger triggers[MAX_TRIGGERS];
    struct device_history notes[];
};

/* The result of a `wait` or `expect` step, or of a fault for which there was no room. */
struct step_outcome {
    const struct step *step;
    bool passed;
    int64_t limit_ns, time_ns;
    struct watch watch;

    /* Of a STEP_SET_OBJECT that has failed. Without a refusal, the device had no power. */
    const char *device_name;
    enum od_abort refusal;
};

/* Steps that run one after the other. After one has failed, only the `after` steps run. */
struct step_sequence {
    /* Its owner sets these. The hooks run on the bus thread; `ask` is that of struct watch. */
    const struct steps *steps;
    int64_t timeout_ns; /* for a wait that has no limit of its own */
    void (*report)(void *owner, const struct step_outcome *outcome);
    void (*ask)(void *owner, const struct watch *watch);
    void (*finish)(void *owner, int64_t now_ns);
    void *owner;
    struct step_sequence *meanwhile; /* for the steps of `meanwhile`; it needs `report` and `ask` */

    struct step_executor *executor;
    struct step_sequence *outer; /* while this one runs the `meanwhile` of that one */
    size_t first, next, end, depth;
    bool is_decided; /* the current step is, and waits for its `meanwhile` to end a lap */
    const struct step *current;
    int64_t ended_ns; /* of the step before */
    bool expects_exit;
    struct watch watch;
    struct lap {
        size_t first;
        int64_t left, began_ns;
    } laps[MAX_REPEAT_DEPTH];
};

/* Call once, before the bench starts, and free it after the run. NULL when out of memory. */
struct step_executor *step_executor_create(struct bench *bench);

/* The first step follows as soon as the bench advances. */
void sequence_start(struct step_sequence *sequence, struct step_executor *executor, int64_t now_ns);

/* Neither the remaining steps nor `finish` follow. */
void sequence_cancel(struct step_sequence *sequence);
