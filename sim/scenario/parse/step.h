/* The steps: what can be done to a bench. docs/reference/scenarios.md describes them. */
#pragma once

#include "sim/bench/bench.h"
#include "sim/scenario/condition/condition.h"
#include "sim/scenario/parse/trace_feed.h"
#include "sim/scenario/yaml/source.h"

enum step_kind {
    STEP_SLEEP,
    STEP_WAIT,
    STEP_EXPECT,
    STEP_STATUS,
    STEP_REPEAT,
    STEP_REPEAT_END,
    STEP_DO,
    STEP_SET_VARIABLE, /* it waits for the write, so it has a `watch` */

    /* The actions; first those that give a shaft a new motion. */
    STEP_RAMP,
    STEP_MOVE,
    STEP_OSCILLATE,
    STEP_DRIVE,
    STEP_FOLLOW,
    STEP_PLAY,
    STEP_PLANT,
    STEP_SET_SHAFT,
    STEP_SET_DEVICE,
    STEP_POWER,
    STEP_SET_OBJECT,
    STEP_FAULT,
    STEP_CLEAR,
};

#define MAX_REPEAT_DEPTH 8
#define REPEAT_FOREVER INT64_MAX

/* A rotor's values that are not given are NAN. */
struct step {
    enum step_kind kind;
    const char *name; /* a constant */

    /* For a step out of a parameter, this is the outermost step that has used the parameter. */
    const char *path; /* NULL for a client's step */
    long line;
    const char *definition_path; /* where such a step is written; otherwise NULL */
    long definition_line;

    size_t shaft, device; /* indexes into the plan */
    int64_t duration_ns;  /* TIME_NEVER for a wait without a limit */
    union {
        int64_t speed_urpm;
        struct {
            angle target;
            bool relative;
            struct profile_limits limits;
        } move;
        struct {
            double turns, hertz;
        } oscillation;
        struct drive_set_point demand;
        struct {
            struct follow_setup setup;
            const char *udp_address; /* in the source */
        } follow;
        struct trace_feed *trace;
        struct plant_step *plant; /* in the source */
        struct {
            bool has_position;
            angle position;
            struct rotor rotor;
        } set;
        struct parameters changes;
        struct {
            uint32_t address;
            int64_t value;
        } object;
        bool on;
        struct {
            struct condition condition;
            enum expect_mode mode;
            const char *time_parameter; /* the one that gave its time, or NULL */
            size_t meanwhile_count;     /* so many of the steps that follow run while it waits */
            int64_t meanwhile_pause_ns;
        } watch;
        struct {
            struct fault_request order;
            bool has_trigger;
            struct condition trigger;
        } fault;
        const struct fault_kind *cleared; /* NULL for all */
        int64_t times;
    };
};

/* An action that fails is an error of the bench, not a failed expectation. */
static inline bool step_is_action(const struct step *step)
{
    return step->kind >= STEP_RAMP;
}

/* A repeat's steps lie between a STEP_REPEAT and a STEP_REPEAT_END. */
struct steps {
    size_t count, capacity;
    struct step *list;
    size_t after_count;          /* so many at the end run after a failure too */
    size_t trace_count, *traces; /* the indexes of the steps that play one */
};

/* Where the steps come from, the most trusted first. */
enum step_origin {
    FROM_FILE,
    FROM_CONTROL, /* may run no command and no FMU */
    FROM_WEB      /* may name no file or address either */
};

/* Appends a step, or a list of them. The plan is complete; shafts that are integrated get marked in
 * it. Devices in `invalid_devices`, a list that ends with NULL, have had their error reported. */
bool steps_read(struct steps *steps, struct source *source, yaml_node_t *node, struct plan *plan,
                enum step_origin origin, const char *const *invalid_devices);
void steps_release(struct steps *steps);

/* Where the step is written. */
static inline const char *step_definition_path(const struct step *step)
{
    return step->definition_path ? step->definition_path : step->path;
}

static inline long step_definition_line(const struct step *step)
{
    return step->definition_path ? step->definition_line : step->line;
}

/* What the step waits for, or NULL. */
static inline const struct condition *step_condition(const struct step *step)
{
    return step->kind == STEP_WAIT || step->kind == STEP_EXPECT || step->kind == STEP_SET_VARIABLE
               ? &step->watch.condition
               : NULL;
}

/* The first step that waits for or expects such a condition, or NULL. */
const struct step *steps_find(const struct steps *steps,
                              bool (*fits)(const struct condition *condition));

/* Reads ahead in the traces. It can block. Returns a step whose trace was not read in time, or
 * NULL. */
const struct step *steps_feed_traces(const struct steps *steps);

/* For the actions up to STEP_POWER. Returns when the next step may follow. */
int64_t step_apply(const struct step *step, struct bench *bench, int64_t now_ns);
