/* The master's output image, as far as steps ask about it. */
#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/watcher.h"

static bool are_equal(const struct output_history *history, const struct condition *condition)
{
    return history->condition.subject == condition->subject &&
           history->condition.size == condition->size &&
           history->condition.data == condition->data && history->condition.mask == condition->mask;
}

static size_t histories_in_use(const struct watcher *watcher)
{
    return min_size(watcher->output_history_count, COUNT_OF(watcher->output_histories));
}

const struct output_history *output_image_find(const struct watcher *watcher,
                                               const struct condition *condition)
{
    for (size_t i = 0; i < histories_in_use(watcher); i++) {
        if (are_equal(&watcher->output_histories[i], condition)) {
            return &watcher->output_histories[i];
        }
    }
    return NULL;
}

void watcher_track_outputs(struct watcher *watcher, const struct condition *condition)
{
    if (!output_image_find(watcher, condition)) {
        watcher->output_histories[watcher->output_history_count++ %
                                  COUNT_OF(watcher->output_histories)] =
            (struct output_history){.condition = *condition, .became_ns = TIME_NEVER};
    }
}

void output_image_clear_changes(struct watcher *watcher)
{
    for (size_t i = 0; i < histories_in_use(watcher); i++) {
        watcher->output_histories[i].became_ns = TIME_NEVER;
    }
}

/* False if the datagram does not carry them. */
static bool take_bytes(const struct condition *condition, const uint8_t *datagram, uint64_t *bytes)
{
    const size_t at = condition->subject - get_le32(datagram + EC_DATAGRAM_ADP);
    const bool carried = at + condition->size <= ec_datagram_length(datagram);

    *bytes = carried ? get_le(datagram + EC_DATAGRAM_HEADER + at, condition->size) : 0;
    return carried;
}

static bool bytes_fit(const struct condition *condition, uint64_t bytes)
{
    return (bytes & condition->mask) == condition->data;
}

/* Only a change counts, since a master goes on writing "all is well" until it notices a fault. */
static void update_history(const struct watcher *watcher, struct output_history *history, bool fits,
                           int64_t now_ns)
{
    if (fits && !history->fits && history->became_ns == TIME_NEVER &&
        now_ns >= watcher->action_ns) {
        history->became_ns = now_ns;
        history->stimulus = watcher->beginning;
    }
    history->fits = fits;
}

void output_image_update(struct watcher *watcher, const uint8_t *datagram, int64_t now_ns)
{
    uint64_t bytes = 0;

    for (size_t i = 0; i < histories_in_use(watcher); i++) {
        struct output_history *history = &watcher->output_histories[i];

        if (take_bytes(&history->condition, datagram, &bytes)) {
            history->bytes = bytes;
            update_history(watcher, history, bytes_fit(&history->condition, bytes), now_ns);
        }
    }
    for (struct watch *watch = watcher->watches; watch; watch = watch->next) {
        if (watch->condition.type == &outputs_condition && watch->met_ns == TIME_NEVER &&
            watch_covers(watch, now_ns) && take_bytes(&watch->condition, datagram, &bytes)) {
            watch->has_seen = true;
            watch->seen = (int64_t)bytes;
            if (bytes_fit(&watch->condition, bytes) != watch_seeks_false(watch)) {
                watch_meet(watcher, watch, now_ns);
            }
        }
    }
}
