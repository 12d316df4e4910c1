/* Starts, polls and ends watches. */
#include "sim/scenario/condition/watcher.h"

/* For the frames that have piled up while the host was late. */
#define CATCH_UP_NS NS_PER_MS

void watch_meet(struct watcher *watcher, struct watch *watch, int64_t time_ns)
{
    /* A frame has the time of its arrival, but the next step must not act in the bench's past. The
     * CAN bus keeps the bench's time even without nodes. */
    const int64_t present_ns = max_i64(watcher->now_ns, watcher->bench->can.now_ns);

    if (watch->met_ns == TIME_NEVER && time_ns <= watch->deadline_ns) {
        watch->met_ns = time_ns;
        watcher->timer.due_ns = min_i64(watcher->timer.due_ns, max_i64(time_ns, present_ns));
    }
}

void watch_judge(struct watcher *watcher, struct watch *watch, bool holds, int64_t time_ns)
{
    if (holds != watch_seeks_false(watch)) {
        watch_meet(watcher, watch, time_ns);
    }
}

/* Without a device it is about all of them, as a state is. */
void watch_judge_devices(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct condition *condition = &watch->condition;
    const bool all = condition->device == ANY_DEVICE;
    const bool one_suffices = watch_needs_only_one_device(watch);
    const size_t end = all ? watcher->bench->device_count : condition->device + 1;
    bool holds = !one_suffices;

    for (size_t i = all ? 0 : condition->device; i < end && holds != one_suffices; i++) {
        if (!condition_has(condition, CONDITION_ETHERCAT_ONLY) ||
            watcher->bench->devices[i]->slave) {
            watch->seen_device = i;
            holds = condition->type->holds_for_device(watcher, watch, i, now_ns);
        }
    }
    watch_judge(watcher, watch, holds, now_ns);
}

static void poll_condition(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct condition_type *type = watch->condition.type;

    watch->poll_ns =
        type->poll || type->holds || type->holds_for_device ? now_ns + POLL_PERIOD_NS : TIME_NEVER;
    if (type->poll) {
        type->poll(watcher, watch, now_ns);
    } else if (type->holds) {
        watch_judge(watcher, watch, type->holds(watcher, watch, now_ns), now_ns);
    } else if (type->holds_for_device) {
        watch_judge_devices(watcher, watch, now_ns);
    } else if (watch->mode == EXPECT_FOR && !condition_is_external(&watch->condition) &&
               now_ns == watch->deadline_ns && !watch->has_seen) {
        /* Bytes that were never sent have not held their value. */
        watch_judge(watcher, watch, false, now_ns);
    }
}

static int64_t due_ns(const struct watch *watch)
{
    return watch->awaits_answer
               ? watch->poll_ns
               : min_i64(watch->met_ns, min_i64(watch->poll_ns, watch->verdict_ns));
}

static struct watch *first_due(const struct watcher *watcher)
{
    struct watch *first = watcher->watches;

    for (struct watch *watch = first; watch; watch = watch->next) {
        first = due_ns(watch) <= due_ns(first) ? watch : first;
    }
    return first;
}

static bool is_decided_by_frames(const struct condition *condition)
{
    return condition_has(condition, CONDITION_FROM_FRAMES) ||
           (condition_is_event(condition) && !condition_is_external(condition));
}

/* A late host runs its timers before it serves the frames that came in time. */
static void defer_verdict_if_late(const struct watcher *watcher, struct watch *watch)
{
    const struct host_clock *host = &watcher->host;
    const int64_t host_ns = host->now_ns ? host->now_ns(host->context) : 0;

    if (watch->verdict_ns == watch->deadline_ns && host_ns > watch->deadline_ns + CATCH_UP_NS &&
        (is_decided_by_frames(&watch->condition) ||
         condition_has(&watch->condition, CONDITION_WAITS_FOR_FRAMES))) {
        watch->verdict_ns = host_ns + CATCH_UP_NS;
    }
}

static void evaluate(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const bool was_deferred = watch->verdict_ns > watch->deadline_ns;

    if (now_ns >= watch->deadline_ns) {
        defer_verdict_if_late(watcher, watch);
    }

    const bool frames_wait = now_ns >= watch->deadline_ns && now_ns < watch->verdict_ns;

    /* A state can be judged only at the deadline, and frames only after they have been served. */
    if (is_decided_by_frames(&watch->condition) ? !frames_wait : !was_deferred) {
        poll_condition(watcher, watch, min_i64(now_ns, watch->deadline_ns));
    }
    watch->poll_ns = frames_wait ? TIME_NEVER : watch->poll_ns;
}

static void serve_watch(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    if (watch->awaits_answer) {
        watch->poll_ns = TIME_NEVER;
        watch->ask(watch->owner, watch);
        return;
    }
    if (watch->met_ns == TIME_NEVER) {
        evaluate(watcher, watch, now_ns);
    }
    if (watch->met_ns != TIME_NEVER || now_ns >= watch->verdict_ns) {
        watch_cancel(watcher, watch);
        watch->done(watch->owner, watch, now_ns);
    }
}

static int64_t fire(void *owner, int64_t now_ns)
{
    struct watcher *watcher = owner;
    struct watch *watch = NULL;

    watcher->now_ns = max_i64(watcher->now_ns, now_ns);
    /* A fault whose time is up ends before the step that follows a sleep of the same length. */
    injector_advance(&watcher->bench->injector, watcher->now_ns);
    while ((watch = first_due(watcher)) && due_ns(watch) <= watcher->now_ns) {
        serve_watch(watcher, watch, watcher->now_ns);
    }
    return watch ? due_ns(watch) : TIME_NEVER;
}

void watcher_init(struct watcher *watcher, struct bench *bench, struct device_history *notes)
{
    watcher->bench = bench;
    watcher->notes = notes;
    watcher->input_reads = (struct cycle_history *)(notes + bench->device_count);
    watcher->beginning = (struct stimulus){0, "the scenario", "began"};
    watcher->latest = watcher->beginning;
    watcher->timer = (struct bench_timer){TIME_NEVER, fire, watcher, NULL};
    bench_add_timer(bench, &watcher->timer);
}

void watcher_note_action(struct watcher *watcher, const char *name, int64_t now_ns)
{
    /* Actions that follow each other in one instant cause their events together. */
    if (!watcher->acting || now_ns != watcher->action_ns) {
        event_history_clear(&watcher->event_history);
    }
    watcher->acting = true;
    watcher->action_ns = now_ns;
    watcher->beginning = (struct stimulus){now_ns, name, NULL};
    watcher->latest = watcher->beginning;
    watcher->actions++;
    output_image_clear_changes(watcher);
}

void watcher_postpone_action(struct watcher *watcher, const struct watch *write)
{
    if (watcher->actions == write->actions) {
        watcher->action_ns = max_i64(watcher->action_ns, write->met_ns - write->uncertainty_ns);
        watcher->beginning.time_ns = watcher->action_ns;
        if (watcher->latest.time_ns < watcher->action_ns) {
            watcher->latest = watcher->beginning;
        }
    }
}

static void look_back(struct watcher *watcher, struct watch *watch)
{
    /* Any watch takes what came in one batch with the frame that ended the step before. */
    const int64_t after_ns = watch->looks_back ? -1 : watch->after_ns;
    const struct past_event *found =
        event_history_find(&watcher->event_history, &watch->condition, after_ns, watcher->bench);

    if (found) {
        watch->earlier_stimulus = found->stimulus;
        watch_meet(watcher, watch, found->time_ns > after_ns ? found->time_ns : found->latest_ns);
    }
    /* A trigger, which has no `ask`, leaves the event for the steps. */
    if (found && watch->ask) {
        event_history_mark_matched(&watcher->event_history, &watch->condition, watcher->bench);
    }
}

/* "Never not" is "for", and "for not" is "never". A level must be low now, not in the past. */
static void resolve_negation(struct watch *watch)
{
    if (watch->condition.negated && watch->mode != EXPECT_WITHIN) {
        watch->mode = watch->mode == EXPECT_FOR ? EXPECT_NEVER : EXPECT_FOR;
        watch->condition.negated = false;
    }
    watch->looks_back &= !watch->condition.negated;
}

/* An action may leave work for the firmware, such as a reset, that is due in the same instant. */
static void finish_action(struct watcher *watcher, int64_t now_ns)
{
    if (watcher->acting && watcher->observing && now_ns == watcher->action_ns) {
        ec_chain_poll(&watcher->bench->chain, now_ns);
        co_bus_advance(&watcher->bench->can, now_ns);
    }
    watcher->acting = false;
}

void watch_begin(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    resolve_negation(watch);

    const bool met_at_once = condition_is_momentary(&watch->condition) && watch_seeks_false(watch);

    watcher->now_ns = max_i64(watcher->now_ns, now_ns);
    finish_action(watcher, now_ns);
    watch->began_ns = now_ns;
    watch->since_ns = watch->looks_back ? watcher->action_ns : watch->after_ns;
    watch->actions = watcher->actions;
    watch->verdict_ns = watch->deadline_ns;
    watch->met_ns = TIME_NEVER;
    watch->stimulus = watcher->latest;
    watch->earlier_stimulus = watcher->beginning;
    watch->has_seen = false;
    watch->active = true;
    watch->awaits_answer = condition_is_external(&watch->condition) && !met_at_once;
    watch->poll_ns = watch->awaits_answer ? watch->deadline_ns : now_ns;
    watch->next = watcher->watches;
    watcher->watches = watch;
    if (met_at_once) {
        watch_meet(watcher, watch, now_ns);
    } else if (watch->awaits_answer) {
        watch->ask(watch->owner, watch);
    } else if (condition_is_event(&watch->condition) && !watch_seeks_false(watch)) {
        look_back(watcher, watch);
    } else if (watch->condition.type->begin) {
        watch->condition.type->begin(watcher, watch);
    }
    watcher->timer.due_ns = min_i64(watcher->timer.due_ns, max_i64(due_ns(watch), now_ns));
}

void watch_cancel(struct watcher *watcher, struct watch *watch)
{
    for (struct watch **link = &watcher->watches; *link; link = &(*link)->next) {
        if (*link == watch) {
            *link = watch->next;
            break;
        }
    }
    watch->active = false;
}

void watch_answer(struct watcher *watcher, struct watch *watch, int64_t met_ns, int64_t now_ns)
{
    watch->awaits_answer = false;
    watch->met_ns = met_ns;
    watch->poll_ns = TIME_NEVER;
    watch->deadline_ns = min_i64(watch->deadline_ns, now_ns);
    watch->verdict_ns = watch->deadline_ns;
    watcher->now_ns = max_i64(watcher->now_ns, now_ns);
    watcher->timer.due_ns = min_i64(watcher->timer.due_ns, now_ns);
}
