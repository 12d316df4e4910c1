#include "sim/watch/happenings.h"

#include <string.h>

void happenings_forget(struct happenings *happenings)
{
    if (happenings->count > 0) {
        memset(happenings->newest, 0, sizeof happenings->newest);
    }
    happenings->count = 0;
    happenings->can_count = 0;
}

static bool are_alike(const struct happening *a, const struct happening *b)
{
    return a->type == b->type && a->subject == b->subject && a->size == b->size &&
           a->device == b->device && a->value == b->value && a->name == b->name;
}

void happenings_add(struct happenings *happenings, const struct happening *happening)
{
    const bool is_can = happening->is_can_frame;
    uint16_t *newest =
        &happenings->newest[noise_bits(happening->value + happening->device, happening->subject) %
                            HAPPENING_BUCKETS];

    for (size_t place = *newest; place > 0; place = happenings->older[place - 1]) {
        if (are_alike(&happenings->list[place - 1], happening)) {
            happenings->list[place - 1].latest_ns = happening->time_ns;
            happenings->list[place - 1].from_action = happening->from_action;
            return;
        }
    }
    /* Frames with a counter in them must leave room for the rest. */
    if (happenings->count < MAX_HAPPENINGS &&
        (!is_can || happenings->can_count < MAX_HAPPENINGS / 2)) {
        happenings->can_count += is_can;
        happenings->older[happenings->count] = *newest;
        happenings->list[happenings->count] = *happening;
        happenings->list[happenings->count++].latest_ns = happening->time_ns;
        *newest = (uint16_t)happenings->count;
    }
}

const struct happening *happenings_find(const struct happenings *happenings,
                                        const struct condition *condition, int64_t after_ns,
                                        const struct bench *bench)
{
    for (size_t i = 0; i < happenings->count; i++) {
        const struct happening *happening = &happenings->list[i];

        if (happening->latest_ns + happening->from_action > after_ns &&
            happening_meets(happening, condition, bench)) {
            return happening;
        }
    }
    return NULL;
}

void happenings_mark_matched(struct happenings *happenings, const struct condition *condition,
                             const struct bench *bench)
{
    for (size_t i = 0; i < happenings->count; i++) {
        struct happening *happening = &happenings->list[i];

        happening->from_action =
            happening->from_action && !happening_meets(happening, condition, bench);
    }
}

bool happening_meets(const struct happening *happening, const struct condition *condition,
                     const struct bench *bench)
{
    return happening->type == condition->type &&
           (condition->device == ANY_DEVICE || happening->device == ANY_DEVICE ||
            condition->device == happening->device) &&
           condition->type->matches(happening, condition, bench);
}
