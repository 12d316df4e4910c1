/* The master's output image, as far as steps ask about it. */
#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/condition/watcher.h"

static bool are_alike(const struct output_track *track, const struct condition *condition)
{
    return track->condition.subject == condition->subject &&
           track->condition.size == condition->size && track->condition.data == condition->data &&
           track->condition.mask == condition->mask;
}

static size_t tracks_in_use(const struct watcher *watcher)
{
    return min_size(watcher->output_track_count, COUNT_OF(watcher->output_tracks));
}

const struct output_track *outputs_track_of(const struct watcher *watcher,
                                            const struct condition *condition)
{
    for (size_t i = 0; i < tracks_in_use(watcher); i++) {
        if (are_alike(&watcher->output_tracks[i], condition)) {
            return &watcher->output_tracks[i];
        }
    }
    return NULL;
}

void watcher_track_outputs(struct watcher *watcher, const struct condition *condition)
{
    if (!outputs_track_of(watcher, condition)) {
        watcher->output_tracks[watcher->output_track_count++ % COUNT_OF(watcher->output_tracks)] =
            (struct output_track){.condition = *condition, .became_ns = TIME_NEVER};
    }
}

void outputs_forget(struct watcher *watcher)
{
    for (size_t i = 0; i < tracks_in_use(watcher); i++) {
        watcher->output_tracks[i].became_ns = TIME_NEVER;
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
static void follow_track(const struct watcher *watcher, struct output_track *track, bool fits,
                         int64_t now_ns)
{
    if (fits && !track->fits && track->became_ns == TIME_NEVER && now_ns >= watcher->action_ns) {
        track->became_ns = now_ns;
        track->stimulus = watcher->beginning;
    }
    track->fits = fits;
}

void outputs_see(struct watcher *watcher, const uint8_t *datagram, int64_t now_ns)
{
    uint64_t bytes = 0;

    for (size_t i = 0; i < tracks_in_use(watcher); i++) {
        struct output_track *track = &watcher->output_tracks[i];

        if (take_bytes(&track->condition, datagram, &bytes)) {
            track->bytes = bytes;
            follow_track(watcher, track, bytes_fit(&track->condition, bytes), now_ns);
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
