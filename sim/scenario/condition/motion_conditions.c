/* Conditions on the time, and on the position of a shaft. */
#include "sim/scenario/condition/condition_reader.h"

static void read_time(const struct condition_reader *in)
{
    take_time(in->fields, in->field->key, &in->condition->time_ns);
}

static void poll_time(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    watch->poll_ns = watch->condition.time_ns;
    watch_judge(watcher, watch, now_ns >= watch->condition.time_ns, now_ns);
}

const struct condition_type time_condition =
    CONDITION_ROW("time", "time", "This much time has passed since the start.",
                  CONDITION_NO_DEVICE | CONDITION_NO_REACTION, .read = read_time,
                  .clause = "the time is {time}", .poll = poll_time);

static void read_position(const struct condition_reader *in)
{
    struct condition *condition = in->condition;

    if (condition->device == ANY_DEVICE || take_field(in->fields, "shaft")) {
        take_shaft(in->lookup, in->fields, &condition->shaft);
    } else {
        condition->shaft = in->lookup->plan->devices[condition->device].shaft;
    }
    if (take_field(in->fields, "shaft")) {
        warn_of_unused_device(in);
    }
    take_angle(in->fields, "position", &condition->position);
    take_tolerance(in);
}

static bool has_reached(const struct watch *watch, angle position)
{
    const struct condition *condition = &watch->condition;

    return watch->from_below ? position >= condition->position - condition->tolerance
                             : position <= condition->position + condition->tolerance;
}

/* The position is a function of time, so the next poll can be set to the exact instant. */
static void poll_position(struct watcher *watcher, struct watch *watch, int64_t now_ns)
{
    const struct shaft *shaft = &watcher->bench->shafts[watch->condition.shaft].shaft;

    watch->seen_position = shaft_angle(shaft, now_ns);
    if (!watch->has_seen) {
        watch->from_below = watch->seen_position < watch->condition.position;
    }
    watch->has_seen = true;
    watch_judge(watcher, watch, has_reached(watch, watch->seen_position), now_ns);
    if (shaft_has_plant(shaft)) { /* it is known only up to the next point of the grid */
        watch->poll_ns = min_i64(watch->poll_ns, grid_ceiling_ns(now_ns + 1));
    }
    if (!has_reached(watch, shaft_angle(shaft, watch->poll_ns))) {
        return;
    }
    for (int64_t before_ns = now_ns; watch->poll_ns - before_ns > 1;) {
        const int64_t middle_ns = before_ns + (watch->poll_ns - before_ns) / 2;

        *(has_reached(watch, shaft_angle(shaft, middle_ns)) ? &watch->poll_ns : &before_ns) =
            middle_ns;
    }
}

static void describe_position(const struct condition *condition, FILE *out)
{
    fprintf(out, "%s reaches %.9g rev", condition->plan->shafts[condition->shaft].name,
            angle_to_turns(condition->position));
}

static void explain_position(const struct watch *watch, FILE *out)
{
    if (watch->has_seen) {
        fprintf(out, "it was at %.9g rev", angle_to_turns(watch->seen_position));
    }
}

const struct condition_type position_condition = CONDITION_ROW(
    "position", "quantity", "The shaft reaches this angle.",
    CONDITION_MOMENTARY | CONDITION_NEEDS_TIME | CONDITION_START_UNKNOWN,
    .more_keys = "shaft:value tolerance:quantity", .read = read_position,
    .describe = describe_position, .explain = explain_position, .poll = poll_position);
