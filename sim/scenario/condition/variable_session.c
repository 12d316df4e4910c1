#include "sim/scenario/condition/variable_session.h"

#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>

#include "preload/shared/state.h"
#include "sim/util/text/json_text.h"

/* If the PLC is the master's process, its exit is noticed a little after the end of the link. */
#define EXIT_GRACE_NS (200 * NS_PER_MS)

#define RELOAD_TIMEOUT_NS (5 * NS_PER_S)
#define LONGEST_FINAL_PULSE_NS NS_PER_S

enum {
    RESTORING_WRITE,
    STEP_WRITE
};

/* The bench's time, which is negative before the engine starts. */
static int64_t bench_time(const struct variable_session *session, int64_t monotonic_ns)
{
    if (session->virtual_link) {
        return monotonic_ns - MONOTONIC_ORIGIN_NS;
    }
    return session->plugin.engine->epoch_ns > 0 ? monotonic_ns - session->plugin.engine->epoch_ns
                                                : -1;
}

static int64_t now(const struct variable_session *session)
{
    return session->virtual_link ? engine_now(session->plugin.engine)
                                 : bench_time(session, clock_ns(CLOCK_MONOTONIC));
}

static bool has_stopped(const struct variable_session *session)
{
    return session->error.status != EXIT_DONE ||
           session->plugin.engine->failure.status != EXIT_DONE;
}

void variable_session_fail(struct variable_session *session, const char *format, ...)
{
    const bool may_be_outside = session->virtual_link && !session->is_in_use;
    char text[sizeof session->error.text];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!has_stopped(session)) {
        fail_bench(&session->error, "%s: %s%s", session->url->text, text,
                   may_be_outside ? "; --virtual reaches only the master that it starts" : "");
    }
    session->is_broken = true;
    engine_stop(session->plugin.engine);
}

/* An error in the file ends the whole run, as the next scenario would have it too. */
static void fail_in_file(struct variable_session *session, const struct session_step *step,
                         struct problem *problem)
{
    fail_within(problem, "%s", step->use->variable.name);
    fail_at_line(problem, step->path, step->line);
    if (!has_stopped(session)) {
        session->plugin.engine->failure = *problem;
    }
    session->is_broken = true;
    engine_stop(session->plugin.engine);
}

static bool check_type(const struct variable_use *use, enum plc_type type, struct problem *problem)
{
    const char *const exact = use->written ? use->written : use->equals;
    struct plc_value value;
    long double limit = 0;

    if (use->follows && (type == PLC_BOOL || type == PLC_STRING)) {
        return fail_usage(problem, "'follows' needs a number, but this is a %s",
                          plc_type_name(type));
    }
    return (!exact || plc_value_parse(exact, type, &value, problem)) &&
           (type == PLC_STRING ||
            ((!use->above || variable_parse_limit(use->above, type, &limit, problem)) &&
             (!use->below || variable_parse_limit(use->below, type, &limit, problem))));
}

/* With `reason`, the PLC does not have the variable. */
static void check_steps(struct variable_session *session, size_t number, const char *reason)
{
    struct problem problem;

    for (const struct session_step *step = session->steps;
         step < session->steps + session->step_count; step++) {
        if (step->use->number == number &&
            !(reason ? fail_usage(&problem, "%s", reason)
                     : check_type(step->use, session->variables[number]->type, &problem))) {
            fail_in_file(session, step, &problem);
            return;
        }
    }
}

/* Before a step has relied on the link, a gap does no harm: `before` may restart the PLC. */
static void note_outage(struct variable_session *session, const char *name, const char *reason)
{
    if (!session->is_broken) {
        snprintf(session->reason, sizeof session->reason, "%s%s%s", name, *name ? ": " : "",
                 reason);
    }
    if (session->is_in_use && !session->is_broken) {
        session->is_broken = true;
        session->fail_ns = now(session) + EXIT_GRACE_NS;
    }
}

static void take_state(struct variable_session *session, const struct plc_event *event)
{
    for (size_t i = 0; i < session->variable_count && event->state != PLC_UP; i++) {
        session->variables[i]->has_value = false;
        if (event->state != PLC_RELOADING && !session->is_in_use) {
            variable_history_restart(&session->variables[i]->history);
        }
    }
    if (event->state == PLC_REFUSED) {
        fail_bench(&session->plugin.engine->failure, "%s: %s", session->url->text, event->reason);
        engine_stop(session->plugin.engine);
    } else if (event->state == PLC_RELOADING && !session->is_broken) {
        snprintf(session->reason, sizeof session->reason, "%s", event->reason);
        session->fail_ns = session->is_in_use
                               ? min_i64(session->fail_ns, now(session) + RELOAD_TIMEOUT_NS)
                               : TIME_NEVER;
    } else if (event->state != PLC_UP) {
        note_outage(session, "", event->reason);
    }
}

static void take_sample(struct variable_session *session, const struct plc_event *event)
{
    struct session_variable *variable = session->variables[event->variable];

    if (variable->type != event->value.type) {
        variable->type = event->value.type;
        variable_history_restart(&variable->history);
        check_steps(session, event->variable, NULL);
    }
    variable->has_value = true;
    variable_history_add(&variable->history, &event->value,
                         (struct read_time){bench_time(session, event->earliest_ns),
                                            bench_time(session, event->latest_ns)});
    if (session->fail_ns != TIME_NEVER && variable_session_is_ready(session)) {
        session->fail_ns = TIME_NEVER;
    }
}

/* A second pulse during the first extends it, and the value from before the first comes back. */
static void take_written(struct variable_session *session, const struct plc_event *event)
{
    struct session_variable *variable = session->variables[event->variable];

    variable->pending_writes--;
    if (event->write_id != STEP_WRITE) {
        return;
    }
    if (variable->restore_ns == TIME_NEVER) {
        plc_value_format(&event->value, variable->old_value, sizeof variable->old_value);
    }
    variable->restore_ns = variable->pending_hold_ns > 0
                               ? bench_time(session, event->latest_ns) + variable->pending_hold_ns
                               : TIME_NEVER;
}

static void take_event(struct variable_session *session, const struct plc_event *event)
{
    struct session_variable *variable =
        session->variables[event->kind == PLC_EVENT_STATE ? 0 : event->variable];

    if (event->kind == PLC_EVENT_STATE) {
        take_state(session, event);
    } else if (event->kind == PLC_EVENT_SAMPLE) {
        take_sample(session, event);
    } else if (event->kind == PLC_EVENT_WRITTEN) {
        take_written(session, event);
    } else if (event->kind == PLC_EVENT_UNKNOWN && variable->type == PLC_TYPE_NONE) {
        check_steps(session, event->variable, event->reason);
    } else {
        variable->has_value = false;
        note_outage(session, variable->name, event->reason);
    }
}

static void queue_write(struct variable_session *session, size_t number, const char *text,
                        uint64_t id)
{
    session->variables[number]->pending_writes++;
    if (session->virtual_link ? !virtual_link_write(session->virtual_link, number, text, id)
                              : !plc_link_write(session->link, number, text, id)) {
        variable_session_fail(session, "too many writes are waiting");
    }
}

void variable_session_write(struct variable_session *session, const struct variable_use *use)
{
    session->variables[use->number]->pending_hold_ns = use->hold_ns;
    queue_write(session, use->number, use->written, STEP_WRITE);
}

static void restore_values(struct variable_session *session, int64_t until_ns)
{
    for (size_t i = 0; i < session->variable_count; i++) {
        struct session_variable *variable = session->variables[i];

        if (variable->restore_ns <= until_ns && variable->pending_writes == 0 &&
            (variable->has_value || until_ns > now(session))) {
            variable->restore_ns = TIME_NEVER;
            queue_write(session, i, variable->old_value, RESTORING_WRITE);
        }
    }
}

void variable_session_poll(struct variable_session *session)
{
    struct plc_event event;

    if (!session->url) {
        return;
    }
    for (size_t i = 0; i < session->plugin.engine->bench->shaft_count; i++) {
        if (session->shafts[i]) {
            shaft_history_update(session->shafts[i]);
        }
    }
    for (size_t count = 1; session->link && plc_link_next(session->link, &event); count++) {
        take_event(session, &event);
        /* So that a history cannot overflow before a step has seen it. */
        if (count % 256 == 0) {
            session->changed(session->owner);
        }
    }
    restore_values(session, now(session));
    if (now(session) >= session->fail_ns) {
        session->fail_ns = TIME_NEVER;
        if (!session->master->exited) {
            variable_session_fail(session, "%s", session->reason);
        }
    }
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
    struct variable_session *session = watcher->data;

    (void)loop, (void)events;
    variable_session_poll(session);
    session->changed(session->owner);
}

/* The relay outlives the verdict, and what it says then does not count. */
static void on_relay(void *owner)
{
    struct variable_session *session = owner;
    const struct child *relay = &session->virtual_link->relay;
    const struct output_lines *printed = &relay->printed;
    struct plc_event event;

    if (atomic_load(&session->plugin.engine->stopping)) {
        return;
    }
    while (virtual_link_next(session->virtual_link, &event)) {
        take_event(session, &event);
    }
    if (relay->exited) {
        variable_session_fail(
            session, "the link's process has ended with status %d%s%s", relay->status,
            printed->count > 0 ? ": " : "",
            printed->count > 0 ? output_lines_at(printed, printed->count - 1)->text : "");
    }
    variable_session_poll(session);
    session->changed(session->owner);
}

bool variable_session_follow_master(struct variable_session *session, struct problem *problem)
{
    return !session->virtual_link ||
           virtual_link_start(session->virtual_link, session->plugin.engine, problem);
}

bool variable_session_is_ready(const struct variable_session *session)
{
    for (size_t i = 0; i < session->variable_count; i++) {
        if (!session->variables[i]->has_value) {
            return false;
        }
    }
    return !session->is_broken;
}

static bool prepare_virtual_link(struct variable_session *session, struct problem *problem)
{
    struct virtual_link *link = calloc(1, sizeof *link);

    if (!link) {
        return fail_bench(problem, "out of memory");
    }
    link->start.url = *session->url;
    link->relay.changed = on_relay;
    link->relay.owner = session;
    session->virtual_link = link;
    return true;
}

static bool open_link(struct variable_session *session, const struct plc_url *url,
                      struct problem *problem)
{
    session->url = url;
    session->fail_ns = TIME_NEVER;
    snprintf(session->reason, sizeof session->reason, "it does not answer");
    session->shafts =
        calloc(session->plugin.engine->bench->shaft_count, sizeof(struct shaft_history *));
    if (!session->shafts) {
        return fail_bench(problem, "out of memory");
    }
    if (session->plugin.engine->shared_clock) {
        return prepare_virtual_link(session, problem);
    }
    session->link = plc_link_open(url, problem);
    if (session->link) {
        ev_io_init(&session->readable, on_readable, plc_link_fd(session->link), EV_READ);
        session->readable.data = session;
        ev_io_start(session->plugin.engine->service_loop, &session->readable);
    }
    return session->link != NULL;
}

static bool keep_step(struct variable_session *session, const struct condition *condition,
                      const struct session_step *step)
{
    struct session_variable **variable = &session->variables[step->use->number];
    struct shaft_history **shaft = &session->shafts[condition->shaft];
    struct session_step *steps = realloc(session->steps, (session->step_count + 1) * sizeof *steps);

    if (steps) {
        session->steps = steps;
        steps[session->step_count++] = *step;
    }
    if (!*variable && (*variable = calloc(1, sizeof **variable))) {
        (*variable)->name = step->use->variable.name;
        (*variable)->restore_ns = TIME_NEVER;
        session->variable_count++;
    }
    if (step->use->follows && !*shaft && (*shaft = calloc(1, sizeof **shaft))) {
        shaft_history_attach(*shaft, session->plugin.engine->bench, condition->shaft);
    }
    return steps && *variable && (*shaft || !step->use->follows);
}

static bool has_zero(const struct variable_session *session, size_t number)
{
    for (size_t i = 0; i < session->step_count; i++) {
        if (session->steps[i].use->number == number &&
            session->steps[i].use->offset_mode == OFFSET_AUTO) {
            return true;
        }
    }
    return false;
}

bool variable_session_add(struct variable_session *session, const struct plc_url *url,
                          const struct condition *condition, const char *path, long line,
                          struct problem *problem)
{
    struct variable_use *use = condition->variable;

    if (url->protocol == PLC_NO_PROTOCOL) {
        fail_usage(problem, "this step needs a PLC; give --plc URL, or the key 'plc' in a file");
        return fail_at_line(problem, path, line);
    }
    if (!session->url && !open_link(session, url, problem)) {
        return false;
    }
    if (session->virtual_link
            ? !plc_variables_add(&session->virtual_link->start.variables, url, &use->variable,
                                 &use->number, problem)
            : !plc_link_subscribe(session->link, &use->variable, &use->number, problem)) {
        return fail_at_line(problem, path, line);
    }
    if (use->offset_mode == OFFSET_KEPT && !has_zero(session, use->number)) {
        fail_usage(problem, "'offset: kept' needs an earlier step with 'offset: auto' on %s",
                   use->variable.name);
        return fail_at_line(problem, path, line);
    }
    return keep_step(session, condition, &(struct session_step){use, path, line}) ||
           fail_bench(problem, "out of memory");
}

bool variable_session_connect(struct variable_session *session, bool may_start_later,
                              struct problem *problem)
{
    const int64_t end_ns = clock_ns(CLOCK_MONOTONIC) + PLC_CONNECT_TIMEOUT_NS;
    struct plc_event event;

    while (session->link && !variable_session_is_ready(session) && !has_stopped(session)) {
        struct pollfd readable = {.fd = plc_link_fd(session->link), .events = POLLIN};

        poll(&readable, 1, 100);
        while (plc_link_next(session->link, &event)) {
            take_event(session, &event);
            if (may_start_later && event.kind == PLC_EVENT_STATE && event.state != PLC_UP &&
                !has_stopped(session)) {
                return true;
            }
        }
        if (clock_ns(CLOCK_MONOTONIC) > end_ns) {
            fail_bench(&session->plugin.engine->failure, "%s: %s", session->url->text,
                       session->reason);
        }
    }
    *problem = session->plugin.engine->failure;
    return problem->status == EXIT_DONE;
}

bool variable_session_may_end(struct variable_session *session)
{
    for (size_t i = 0; i < session->variable_count && !session->is_broken; i++) {
        const struct session_variable *variable = session->variables[i];

        if (variable->pending_writes > 0 ||
            variable->restore_ns < now(session) + LONGEST_FINAL_PULSE_NS) {
            return false;
        }
    }
    return !session->url || session->fail_ns == TIME_NEVER;
}

json_t *variable_session_plots(const struct variable_session *session)
{
    json_t *plots = json_array();

    for (size_t i = 0; i < session->variable_count; i++) {
        const struct session_variable *variable = session->variables[i];

        json_array_append_new(plots, json_pack("{so so}", "name", json_text(variable->name), "rows",
                                               variable_history_plot(&variable->history)));
    }
    return plots;
}

static void close_session(struct plugin *plugin)
{
    struct variable_session *session = (struct variable_session *)plugin;

    if (session->link) {
        ev_io_stop(session->plugin.engine->service_loop, &session->readable);
        restore_values(session, TIME_NEVER - 1);
        plc_link_close(session->link);
    }
    virtual_link_close(session->virtual_link);
    for (size_t i = 0; session->shafts && i < session->plugin.engine->bench->shaft_count; i++) {
        free(session->shafts[i]);
    }
    for (size_t i = 0; i < session->variable_count; i++) {
        free(session->variables[i]);
    }
    free(session->shafts);
    free(session->steps);
}

struct variable_session *variable_session_of(struct engine *engine, struct problem *problem)
{
    static const struct plugin hooks = {.close = close_session};
    struct variable_session *session = engine_find_plugin(engine, close_session);

    return session ? session : engine_add_plugin(engine, sizeof *session, &hooks, problem);
}
