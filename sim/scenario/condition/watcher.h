/* Watches a bench for conditions, and calls back when each is met or its time is up. */
#pragma once

#include "sim/scenario/condition/event_history.h"
#include "sim/scenario/condition/written_parameters.h"

#define CYCLES_MEASURED 15
#define POLL_PERIOD_NS NS_PER_MS

struct watch {
    /* Its owner sets these. */
    struct condition condition;
    enum expect_mode mode;
    int64_t deadline_ns;
    bool looks_back;  /* what has happened since the latest action counts */
    int64_t after_ns; /* otherwise, what has happened after this time, when the step before ended */
    bool may_exit;    /* the master's exit is for another step to judge */
    /* Runs from the watcher's timer, so it may act on the bench and begin watches. */
    void (*done)(void *owner, struct watch *watch, int64_t now_ns);
    /* For a condition outside the bench: at the start and at the deadline. See watch_answer. */
    void (*ask)(void *owner, const struct watch *watch);
    void *owner;

    int64_t began_ns, since_ns; /* `since_ns` is how far it looks back */
    int64_t met_ns;             /* TIME_NEVER if not; with EXPECT_FOR, when it ceased to hold */
    int64_t uncertainty_ns;     /* of met_ns, to each side; 0 if it is exact or unknown */
    int64_t verdict_ns;         /* the deadline, or later if frames were waiting then */
    uint64_t actions;           /* before it */
    struct stimulus stimulus, earlier_stimulus;

    /* What was seen last, to tell the user. */
    bool has_seen;
    size_t seen_device;
    int64_t seen, expected;
    uint32_t seen_subject; /* an object's address, a frame's size, or an enum position_change */
    angle seen_position;

    bool active, from_below, awaits_answer;
    int64_t poll_ns;
    struct watch *next;
};

/* The master's cycle on one bus. */
struct cycle_history {
    uint64_t count;
    uint32_t address; /* of the logical datagram that marks it */
    int64_t times_ns[CYCLES_MEASURED + 1];
};

struct device_history {
    int64_t state_since_ns;
    const char *first_finding;
    struct device_setup setup;
};

/* Follows bytes of the output image before a step asks for them. */
struct output_history {
    struct condition condition;
    bool fits;
    uint64_t bytes;    /* the latest */
    int64_t became_ns; /* first since the latest action, or TIME_NEVER */
    struct stimulus stimulus;
};

/* The time on the host, which is ahead of a bench that is late. */
struct host_clock {
    int64_t (*now_ns)(const void *context);
    const void *context;
};

struct watcher {
    struct bench *bench;
    struct host_clock host; /* optional */
    struct observer observer;
    bool observing;
    struct bench_timer timer;
    int64_t now_ns, action_ns;
    uint64_t actions;
    bool acting;                       /* no watch has begun since the latest action */
    int64_t frame_ns;                  /* when the latest EtherCAT frame arrived */
    int64_t request_ns, taken_up_ns;   /* the latest request's frame, and its event */
    struct stimulus beginning, latest; /* `latest` may also be the end of a fault */
    struct watch *watches;
    struct cycle_history cycle_histories[2]; /* by enum bus_kind */
    const char *first_finding;
    struct device_history *notes;
    struct cycle_history *input_reads; /* by a slave's place; together, as each cycle needs all */
    struct event_history event_history;
    size_t output_history_count; /* so far; the oldest make room */
    struct output_history output_histories[32];

    /* Whether a fault of that kind still waits for its trigger. */
    bool (*fault_is_pending)(void *owner, size_t device, const struct fault_kind *kind);
    void *owner;
};

#define WATCHER_ROOM_PER_DEVICE (sizeof(struct device_history) + sizeof(struct cycle_history))

/* `notes` is zeroed, with that room for each device. */
void watcher_init(struct watcher *watcher, struct bench *bench, struct device_history *notes);

/* Subscribes to events and frames. Without this call only times can be watched, and the bus path
 * has less work. */
void watcher_observe(struct watcher *watcher);

/* Something was done to the bench, to which a master may react. */
void watcher_note_action(struct watcher *watcher, const char *name, int64_t now_ns);

/* A write to the PLC may have waited for the link. It is an action from when it was sent. */
void watcher_postpone_action(struct watcher *watcher, const struct watch *write);

/* From now on, a watch for these outputs can look back. */
void watcher_track_outputs(struct watcher *watcher, const struct condition *condition);

void watch_begin(struct watcher *watcher, struct watch *watch, int64_t now_ns);
void watch_cancel(struct watcher *watcher, struct watch *watch);

/* Ends a watch outside the bench. met_ns is TIME_NEVER if its time ran out. */
void watch_answer(struct watcher *watcher, struct watch *watch, int64_t met_ns, int64_t now_ns);

static inline bool watch_has_passed(const struct watch *watch)
{
    return (watch->met_ns != TIME_NEVER) == (watch->mode == EXPECT_WITHIN);
}

/* When it was decided. That is before `done` if the result came from another thread. */
static inline int64_t watch_end_ns(const struct watch *watch)
{
    return max_i64(watch->after_ns,
                   watch->met_ns == TIME_NEVER ? watch->deadline_ns : watch->met_ns);
}

/* For the watcher's own files. */

/* Ignore frames that arrived before this step began, even if we process them later. */
static inline bool watch_covers(const struct watch *watch, int64_t time_ns)
{
    return time_ns >= watch->since_ns ||
           (watch->mode == EXPECT_WITHIN && !watch->looks_back && !watch->condition.negated);
}

/* Whether it ends when its condition is false, and not when it is true. */
static inline bool watch_seeks_false(const struct watch *watch)
{
    return (watch->mode == EXPECT_FOR) != watch->condition.negated;
}

/* `never` and `not` ask that no device fits. */
static inline bool watch_needs_only_one_device(const struct watch *watch)
{
    return watch->mode == EXPECT_NEVER || watch->condition.negated;
}

void output_image_update(struct watcher *watcher, const uint8_t *datagram, int64_t now_ns);
void output_image_clear_changes(struct watcher *watcher);
const struct output_history *output_image_find(const struct watcher *watcher,
                                               const struct condition *condition);
void watch_meet(struct watcher *watcher, struct watch *watch, int64_t time_ns);
void watch_judge(struct watcher *watcher, struct watch *watch, bool holds, int64_t time_ns);
void watch_judge_devices(struct watcher *watcher, struct watch *watch, int64_t now_ns);
void watch_judge_state(struct watcher *watcher, struct watch *watch, const struct device *changing,
                       const struct event *event);
void cycle_history_add(struct cycle_history *history, int64_t time_ns);
int64_t cycle_history_latest_ns(const struct cycle_history *history);
