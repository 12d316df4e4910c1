#include "sim/scenario/condition/variable_check.h"

#include <math.h>

#include "sim/scenario/condition/variable_session.h"

/* A change that may have come this long after the deadline counts in the master's favour. */
#define DOUBT_NS (20 * NS_PER_MS)

static struct session_variable *variable_of(const struct external_condition *external)
{
    return external->plc->variables[external->watch.condition.variable->number];
}

static int64_t latest_read_ns(const struct external_condition *external)
{
    const struct variable_history *history = &variable_of(external)->history;

    return variable_history_at(history, history->count - 1)->last.earliest_ns;
}

/* The first step on a variable waits for the link, and its time starts then. A PLC that has just
 * fallen silent still seems to be there, so only a new read proves the link. */
static bool link_is_ready(struct external_condition *external, int64_t now_ns)
{
    struct variable_session *session = external->plc;
    struct watch *watch = &external->watch;

    if (!variable_session_is_ready(session)) {
        external->has_waited = !session->is_in_use;
        if (!session->is_in_use && now_ns > watch->began_ns + PLC_CONNECT_TIMEOUT_NS) {
            variable_session_fail(session, "%s", session->reason);
        }
        return false;
    }
    if (!session->is_in_use && latest_read_ns(external) < watch->began_ns) {
        return false;
    }
    if (external->has_waited) {
        watch->deadline_ns += watch->deadline_ns == TIME_NEVER ? 0 : now_ns - watch->began_ns;
        watch->after_ns = watch->began_ns = external->run_ns = now_ns;
        external->has_waited = false;
    }
    session->is_in_use = true;
    return true;
}

/* Without the link a step goes on waiting, unless the PLC was the master's process. */
static bool wait_for_link(struct external_condition *external, int64_t now_ns)
{
    if (!external->master->exited ||
        (!external->plc->is_broken && now_ns < external->master->exit_ns + 2 * NS_PER_S)) {
        return true;
    }
    snprintf(external->happened, sizeof external->happened,
             "the master had exited, and its variables could not be read");
    external->met_ns = external->watch.mode == EXPECT_WITHIN ? TIME_NEVER : now_ns;
    external->watch.deadline_ns = now_ns;
    return false;
}

/* Below 0 if the value is below the limit; NAN if they cannot be compared. */
static long double compare(const struct plc_value *value, const char *text)
{
    struct problem problem;
    long double limit = 0;

    if (value->type == PLC_STRING) {
        const int order = strcmp(value->text, text);

        return order;
    }
    return variable_parse_limit(text, value->type, &limit, &problem)
               ? plc_value_number(value) - limit
               : NAN;
}

static bool value_fits(const struct variable_use *use, const struct plc_value *value)
{
    struct plc_value expected;
    struct problem problem;

    if (use->equals) {
        return plc_value_parse(use->equals, value->type, &expected, &problem) &&
               plc_value_equals(value, &expected);
    }
    return (!use->above || compare(value, use->above) > 0) &&
           (!use->below || compare(value, use->below) < 0);
}

static void note_value(struct external_condition *external, const struct plc_value *value)
{
    char text[PLC_TEXT_SIZE];

    plc_value_format(value, text, sizeof text);
    snprintf(external->happened, sizeof external->happened,
             value->type == PLC_STRING ? "it was '%s'" : "it was %s", text);
}

/* The value that ends the step came between the two times. A step without a time takes the next
 * read, whenever that comes. */
static void take_change(struct external_condition *external, int64_t from_ns, int64_t to_ns)
{
    const struct watch *watch = &external->watch;
    const int64_t limit_ns = watch->deadline_ns - watch->began_ns;

    if (from_ns > watch->deadline_ns) {
        return;
    }
    if (limit_ns > 0 && to_ns - watch->deadline_ns > max_i64(DOUBT_NS, limit_ns / 10)) {
        variable_session_fail(external->plc,
                              "%s changed between two reads that were %s apart, so it is not known "
                              "whether that was in time",
                              variable_of(external)->name, format_time(to_ns - from_ns).text);
    } else if (watch->mode == EXPECT_WITHIN || to_ns <= watch->deadline_ns) {
        from_ns = max_i64(from_ns, min_i64(watch->since_ns, watch->stimulus.time_ns));
        external->uncertainty_ns = max_i64((to_ns - from_ns) / 2, 1);
        external->met_ns = from_ns + external->uncertainty_ns;
    }
}

/* A value that was read before the step counts only as a reaction to the latest action. */
static bool check_comparison(struct external_condition *external)
{
    const struct watch *watch = &external->watch;
    const struct variable_history *history = &variable_of(external)->history;
    const bool looks_back = watch->looks_back && watch->deadline_ns > watch->began_ns;
    const struct held_value *before = NULL; /* unless that ends the step too */

    for (size_t i = external->next_value > history->oldest ? external->next_value : history->oldest;
         i < history->count; i++) {
        const struct held_value *held = variable_history_at(history, i);
        const bool ends_step =
            value_fits(watch->condition.variable, &held->value) != watch_seeks_false(watch);
        const bool is_current = held->last.earliest_ns >= watch->after_ns;

        if (!before || before->last.earliest_ns <= watch->deadline_ns) {
            note_value(external, &held->value);
        }
        if (ends_step && before && held->first.latest_ns > watch->since_ns &&
            (is_current || (looks_back && before->last.earliest_ns >= watch->since_ns))) {
            take_change(external, before->last.earliest_ns, held->first.latest_ns);
            return false;
        }
        if (ends_step && is_current) {
            external->met_ns = watch->began_ns;
            return false;
        }
        external->next_value = ends_step ? external->next_value : i;
        before = ends_step ? NULL : held;
    }
    return latest_read_ns(external) < watch->deadline_ns;
}

/* The value may be from any instant of the range, so each difference is a range too, and so is an
 * automatic offset. Later differences narrow that offset. */
static bool follows_shaft(struct external_condition *external, const struct plc_value *value,
                          struct value_range shaft)
{
    const struct variable_use *use = external->watch.condition.variable;
    struct session_variable *variable = variable_of(external);
    const long double scaled = plc_value_number(value) * use->scale;
    struct value_range difference = {scaled - shaft.high, scaled - shaft.low};
    struct value_range given = {use->offset, use->offset};
    struct value_range *offset = use->offset_mode == OFFSET_GIVEN ? &given : &variable->offset;

    note_value(external, value);
    if (!isfinite(scaled)) {
        return false;
    }
    if ((use->offset_mode == OFFSET_AUTO && external->runs == 0) ||
        (use->offset_mode == OFFSET_KEPT && !variable->has_offset)) {
        variable->offset = difference;
        variable->has_offset = true;
    }
    if (use->modulo > 0) {
        const long double wraps =
            use->modulo * roundl((difference.low + difference.high - offset->low - offset->high) /
                                 2 / use->modulo);

        difference = (struct value_range){difference.low - wraps, difference.high - wraps};
    }

    const long double error = difference.low > offset->high
                                  ? difference.low - offset->high
                                  : fminl(difference.high - offset->low, 0);
    const size_t length = strlen(external->happened);

    snprintf(external->happened + length, sizeof external->happened - length,
             use->is_speed ? ", which is %+.6Lg rpm off; the shaft turned at %.6Lg rpm"
                           : ", which is %+.6Lg deg off; the shaft was at %.12Lg rev",
             error * (use->is_speed ? 1 : 360), shaft.high);
    if (fabsl(error) <= use->tolerance) {
        *offset = (struct value_range){fmaxl(offset->low, difference.low - use->tolerance),
                                       fminl(offset->high, difference.high + use->tolerance)};
    }
    return fabsl(error) <= use->tolerance;
}

/* If the shaft covers all of `modulo` within the lag, any value fits. */
static bool lag_hides_all(const struct variable_use *use, struct value_range shaft)
{
    return use->modulo > 0 && shaft.high - shaft.low + 2 * use->tolerance >= use->modulo;
}

static void judge_read(struct external_condition *external, const struct plc_value *value,
                       struct read_time time, struct value_range shaft)
{
    const struct watch *watch = &external->watch;
    const bool fits = follows_shaft(external, value, shaft);

    if (watch->mode == EXPECT_WITHIN && time.latest_ns > watch->deadline_ns &&
        watch->deadline_ns > watch->began_ns && fits != watch_seeks_false(watch)) {
        take_change(external, external->run_ns, time.latest_ns);
    } else {
        external_condition_judge(
            external, fits,
            external->runs == 0 && watch->mode == EXPECT_WITHIN ? watch->began_ns : time.latest_ns);
        external->uncertainty_ns = time.latest_ns - external->run_ns;
    }
    external->runs++;
}

/* A value that stays is judged again at each read, since the shaft may have moved. */
static bool check_following(struct external_condition *external)
{
    const struct watch *watch = &external->watch;
    const struct variable_use *use = watch->condition.variable;
    const struct variable_history *history = &variable_of(external)->history;
    struct value_range shaft;

    for (size_t i =
             2 * (external->next_value > history->oldest ? external->next_value : history->oldest);
         i < 2 * history->count; i++) {
        const struct held_value *held = variable_history_at(history, i / 2);
        const struct read_time time = i % 2 == 0 ? held->first : held->last;
        const bool is_late = time.earliest_ns > watch->deadline_ns;

        external->next_value = i / 2;
        if (time.earliest_ns <= external->run_ns) {
            continue;
        }
        if (is_late && external->runs > 0 && watch->mode != EXPECT_WITHIN) {
            return false;
        }
        if (!shaft_history_range(external->plc->shafts[watch->condition.shaft], use->is_speed,
                                 time.earliest_ns - use->lag_ns, time.latest_ns, &shaft)) {
            return true;
        }
        if (!lag_hides_all(use, shaft)) {
            judge_read(external, &held->value, time, shaft);
        } else if (is_late && external->runs == 0) {
            variable_session_fail(external->plc,
                                  "any value of %s would fit, as the shaft covers all of 'modulo' "
                                  "within 'lag'; turn it more slowly",
                                  variable_of(external)->name);
        }
        external->run_ns = time.earliest_ns;
        if (external->met_ns != TIME_NEVER || is_late) {
            return false;
        }
    }
    return true;
}

bool variable_check_value(struct external_condition *external, int64_t now_ns)
{
    if (!link_is_ready(external, now_ns)) {
        return wait_for_link(external, now_ns);
    }
    return external->watch.condition.variable->follows ? check_following(external)
                                                       : check_comparison(external);
}

bool variable_check_write(struct external_condition *external, int64_t now_ns)
{
    const struct variable_use *use = external->watch.condition.variable;
    const struct session_variable *variable = variable_of(external);

    if (!link_is_ready(external, now_ns)) {
        return wait_for_link(external, now_ns);
    }
    if (external->runs++ == 0) {
        variable_session_write(external->plc, use);
        external->run_ns = now_ns;
    }
    if (variable->pending_writes == 0 &&
        (!use->waits_for_restore || variable->restore_ns == TIME_NEVER)) {
        external->met_ns = now_ns;
        external->uncertainty_ns = now_ns - external->run_ns; /* since the write was sent */
    }
    return true;
}
