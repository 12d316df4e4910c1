#include "sim/process/inquiry.h"

static void on_timer(struct ev_loop *loop, ev_timer *watcher, int events)
{
    const struct child *command = watcher->data;

    (void)loop, (void)events;
    command->changed(command->owner);
}

static void review_at(struct inquiry *inquiry, int64_t time_ns)
{
    struct engine *engine = inquiry->engine;

    if (!engine->virtual_time) {
        ev_timer_stop(engine->service_loop, &inquiry->timer);
        ev_now_update(engine->service_loop);
        ev_timer_set(&inquiry->timer, (double)(time_ns - engine_now(engine)) / NS_PER_S, 0);
        ev_timer_start(engine->service_loop, &inquiry->timer);
    }
}

/* Lines, an answer and the next steps can share one instant, so times do not tell their order. */
static size_t first_line_for(struct inquiry *inquiry, const struct watch *watch)
{
    if (watch->actions != inquiry->watch.actions) {
        inquiry->lines_before_action = inquiry->lines_at_close;
        inquiry->lines_up_to_match = inquiry->lines_at_close;
    }
    return watch->looks_back ? inquiry->lines_before_action : inquiry->lines_up_to_match;
}

void inquiry_fail(struct inquiry *inquiry, const struct problem *problem)
{
    inquiry->engine->failure = *problem;
    engine_stop(inquiry->engine);
}

void inquiry_open(struct inquiry *inquiry, const struct watch *watch)
{
    inquiry->open = true;
    inquiry->next_line = first_line_for(inquiry, watch);
    inquiry->watch = *watch;
    inquiry->run_ns = watch->began_ns;
    inquiry->runs = 0;
    inquiry->met_ns = TIME_NEVER;
    ev_timer_init(&inquiry->timer, on_timer, 0, 0);
    inquiry->timer.data = &inquiry->command;
}

void inquiry_close(struct inquiry *inquiry)
{
    pattern_free(inquiry->pattern);
    inquiry->pattern = NULL;
    inquiry->open = false;
    inquiry->lines_at_close = inquiry->master->transcript.count;
    ev_timer_stop(inquiry->engine->service_loop, &inquiry->timer);
    child_end(&inquiry->command, 0);
    transcript_clear(&inquiry->command.transcript);
}

void inquiry_judge(struct inquiry *inquiry, bool holds, int64_t time_ns)
{
    if (holds != watch_seeks_false(&inquiry->watch)) {
        inquiry->met_ns = time_ns;
    }
}

bool inquiry_review(struct inquiry *inquiry)
{
    const struct watch *watch = &inquiry->watch;
    const int64_t now_ns = engine_now(inquiry->engine);

    if (!inquiry->open || atomic_load(&inquiry->engine->stopping)) {
        return false;
    }
    child_read(inquiry->master);

    const bool goes_on = watch->condition.type->check(inquiry, now_ns);
    const bool in_vain = condition_has(&watch->condition, CONDITION_OF_PROCESS) &&
                         watch->manner == MANNER_WITHIN && inquiry->master->exited &&
                         !ev_is_active(&inquiry->master->output);

    if (atomic_load(&inquiry->engine->stopping)) {
        return false;
    }
    if (inquiry->met_ns != TIME_NEVER || in_vain || (!goes_on && now_ns >= watch->deadline_ns)) {
        inquiry_close(inquiry);
        return true;
    }
    if (!goes_on && watch->deadline_ns != TIME_NEVER) {
        review_at(inquiry, watch->deadline_ns);
    }
    return false;
}
