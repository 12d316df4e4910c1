#include "sim/scenario/condition/event_history.h"

#include <string.h>

void event_history_clear(struct event_history *event_history)
{
    if (event_history->count > 0) {
        memset(event_history->newest, 0, sizeof event_history->newest);
    }
    event_history->count = 0;
    event_history->can_count = 0;
}

static bool are_equal(const struct past_event *a, const struct past_event *b)
{
    return a->type == b->type && a->subject == b->subject && a->size == b->size &&
           a->device == b->device && a->value == b->value && a->name == b->name;
}

void event_history_add(struct event_history *event_history, const struct past_event *past_event)
{
    const bool is_can = past_event->is_can_frame;
    uint16_t *newest =
        &event_history
             ->newest[random_bits(past_event->value + past_event->device, past_event->subject) %
                      EVENT_HISTORY_BUCKETS];

    for (size_t place = *newest; place > 0; place = event_history->older[place - 1]) {
        if (are_equal(&event_history->list[place - 1], past_event)) {
            event_history->list[place - 1].latest_ns = past_event->time_ns;
            event_history->list[place - 1].from_action = past_event->from_action;
            return;
        }
    }
    /* Frames with a counter in them must leave room for the rest. */
    if (event_history->count < MAX_PAST_EVENTS &&
        (!is_can || event_history->can_count < MAX_PAST_EVENTS / 2)) {
        event_history->can_count += is_can;
        event_history->older[event_history->count] = *newest;
        event_history->list[event_history->count] = *past_event;
        event_history->list[event_history->count++].latest_ns = past_event->time_ns;
        *newest = (uint16_t)event_history->count;
    }
}

const struct past_event *event_history_find(const struct event_history *event_history,
                                            const struct condition *condition, int64_t after_ns,
                                            const struct bench *bench)
{
    for (size_t i = 0; i < event_history->count; i++) {
        const struct past_event *past_event = &event_history->list[i];

        if (past_event->latest_ns + past_event->from_action > after_ns &&
            past_event_meets(past_event, condition, bench)) {
            return past_event;
        }
    }
    return NULL;
}

void event_history_mark_matched(struct event_history *event_history,
                                const struct condition *condition, const struct bench *bench)
{
    for (size_t i = 0; i < event_history->count; i++) {
        struct past_event *past_event = &event_history->list[i];

        past_event->from_action =
            past_event->from_action && !past_event_meets(past_event, condition, bench);
    }
}

bool past_event_meets(const struct past_event *past_event, const struct condition *condition,
                      const struct bench *bench)
{
    return past_event->type == condition->type &&
           (condition->device == ANY_DEVICE || past_event->device == ANY_DEVICE ||
            condition->device == past_event->device) &&
           condition->type->matches(past_event, condition, bench);
}
