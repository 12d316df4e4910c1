/* What has happened on the buses since the latest action. Each thing is kept once, with its first
 * and its latest time, so that cyclic traffic takes no room. */
#pragma once

#include "sim/bench/bench.h"
#include "sim/scenario/condition/condition.h"

/* What a reaction time counts from. */
struct stimulus {
    int64_t time_ns;
    const char *subject, *verb; /* constants, as in "link-down" "began"; a step has no verb */
};

struct past_event {
    const struct condition_type *type; /* of the conditions that it can meet */
    bool is_can_frame;
    uint32_t subject, size;
    size_t device;  /* ANY_DEVICE for a frame */
    uint64_t value; /* data; for a register, the command and above it the slave's address */
    const char *name;
    int64_t time_ns, latest_ns;
    struct stimulus stimulus;
    bool from_action; /* the action itself caused it, and no step has matched it yet */
};

enum {
    MAX_PAST_EVENTS = 2048,
    EVENT_HISTORY_BUCKETS = 1024
};

struct event_history {
    size_t count, can_count;
    uint16_t newest[EVENT_HISTORY_BUCKETS], older[MAX_PAST_EVENTS]; /* indexes, plus 1 */
    struct past_event list[MAX_PAST_EVENTS];
};

void event_history_clear(struct event_history *event_history);
void event_history_add(struct event_history *event_history, const struct past_event *past_event);

/* A step has matched these, so the steps after it take only what comes later. */
void event_history_mark_matched(struct event_history *event_history,
                                const struct condition *condition, const struct bench *bench);

/* The earliest that meets the condition and has happened after that time, or NULL. What an action
 * has caused at that very time counts too. */
const struct past_event *event_history_find(const struct event_history *event_history,
                                            const struct condition *condition, int64_t after_ns,
                                            const struct bench *bench);

bool past_event_meets(const struct past_event *past_event, const struct condition *condition,
                      const struct bench *bench);
