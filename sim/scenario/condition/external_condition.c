#include "sim/scenario/condition/external_condition.h"

static void on_timer(struct ev_loop *loop, ev_timer *watcher, int events)
{
    const struct child *command = watcher->data;

    (void)loop, (void)events;
    command->changed(command->owner);
}

static void check_again_at(struct external_condition *external, int64_t time_ns)
{
    struct engine *engine = external->engine;

    if (!engine->virtual_time) {
        ev_timer_stop(engine->service_loop, &external->timer);
        ev_now_update(engine->service_loop);
        ev_timer_set(&external->timer, (double)(time_ns - engine_now(engine)) / NS_PER_S, 0);
        ev_timer_start(engine->service_loop, &external->timer);
    }
}

/* Lines, an answer and the next steps can share one instant, so times do not tell their order. */
static size_t first_line_for(struct external_condition *external, const struct watch *watch)
{
    if (watch->actions != external->watch.actions) {
        external->lines_before_action = external->lines_at_close;
        external->lines_up_to_match = external->lines_at_close;
    }
    return watch->looks_back ? external->lines_before_action : external->lines_up_to_match;
}

void external_condition_fail(struct external_condition *external, const struct problem *problem)
{
    external->engine->failure = *problem;
    engine_stop(external->engine);
}

void external_condition_open(struct external_condition *external, const struct watch *watch)
{
    external->open = true;
    external->next_line = first_line_for(external, watch);
    external->watch = *watch;
    external->run_ns = watch->began_ns;
    external->runs = 0;
    external->next_value = 0;
    external->has_waited = false;
    external->uncertainty_ns = 0;
    external->met_ns = TIME_NEVER;
    ev_timer_init(&external->timer, on_timer, 0, 0);
    external->timer.data = &external->command;
}

void external_condition_close(struct external_condition *external)
{
    pattern_free(external->pattern);
    external->pattern = NULL;
    external->open = false;
    external->lines_at_close = external->master->printed.count;
    ev_timer_stop(external->engine->service_loop, &external->timer);
    child_end(&external->command, 0);
    output_lines_clear(&external->command.printed);
}

void external_condition_judge(struct external_condition *external, bool holds, int64_t time_ns)
{
    if (holds != watch_seeks_false(&external->watch)) {
        external->met_ns = time_ns;
    }
}

bool external_condition_check(struct external_condition *external)
{
    const struct watch *watch = &external->watch;
    const int64_t now_ns = engine_now(external->engine);

    if (!external->open || atomic_load(&external->engine->stopping)) {
        return false;
    }
    child_read(external->master);

    const bool continues = watch->condition.type->check(external, now_ns);
    const bool cannot_happen = condition_has(&watch->condition, CONDITION_OF_PROCESS) &&
                               watch->mode == EXPECT_WITHIN && external->master->exited &&
                               !ev_is_active(&external->master->output);

    if (atomic_load(&external->engine->stopping)) {
        return false;
    }
    if (external->met_ns != TIME_NEVER || cannot_happen ||
        (!continues && now_ns >= watch->deadline_ns)) {
        external_condition_close(external);
        return true;
    }
    if (!continues && watch->deadline_ns != TIME_NEVER) {
        check_again_at(external, watch->deadline_ns);
    }
    return false;
}
