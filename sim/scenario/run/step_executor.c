#include "sim/scenario/run/step_executor.h"

#include "sim/scenario/condition/condition_table.h"

#include <stdlib.h>
#include <string.h>

/* So that a repeat of steps that take no time cannot hold up the bus. */
#define SHORTEST_LAP_NS NS_PER_MS

const struct condition_type status_condition = {.traits = CONDITION_EXTERNAL};

static bool trigger_is_for(const struct trigger *trigger, size_t device,
                           const struct fault_kind *kind)
{
    return trigger->watch.active && (device == ANY_DEVICE || device == trigger->order.device) &&
           (!kind || strcmp(kind->name, trigger->order.kind->name) == 0);
}

static bool fault_is_pending(void *owner, size_t device, const struct fault_kind *kind)
{
    const struct step_executor *executor = owner;

    for (size_t i = 0; i < MAX_TRIGGERS; i++) {
        if (trigger_is_for(&executor->triggers[i], device, kind)) {
            return true;
        }
    }
    return false;
}

struct step_executor *step_executor_create(struct bench *bench)
{
    struct step_executor *executor =
        calloc(1, sizeof *executor + bench->device_count * WATCHER_ROOM_PER_DEVICE);

    if (executor) {
        watcher_init(&executor->watcher, bench, executor->notes);
        executor->watcher.fault_is_pending = fault_is_pending;
        executor->watcher.owner = executor;
    }
    return executor;
}

static void drop_triggers(struct step_executor *executor, size_t device,
                          const struct fault_kind *kind, const struct fault_record *replacement)
{
    for (size_t i = 0; i < MAX_TRIGGERS; i++) {
        if (trigger_is_for(&executor->triggers[i], device, kind)) {
            fault_record_cancel(executor->triggers[i].order.record, replacement);
            watch_cancel(&executor->watcher, &executor->triggers[i].watch);
        }
    }
}

static void on_trigger(void *owner, struct watch *watch, int64_t now_ns)
{
    struct step_executor *executor = owner;

    injector_schedule(&executor->watcher.bench->injector, &((struct trigger *)watch)->order,
                      now_ns);
}

/* False if there is no room for it. */
static bool schedule_fault(struct step_executor *executor, const struct step *step, int64_t now_ns)
{
    struct injector *injector = &executor->watcher.bench->injector;

    drop_triggers(executor, step->device, step->fault.order.kind, step->fault.order.record);
    if (!step->fault.has_trigger) {
        return injector_schedule(injector, &step->fault.order, now_ns);
    }
    for (struct trigger *trigger = executor->triggers; trigger < executor->triggers + MAX_TRIGGERS;
         trigger++) {
        if (!trigger->watch.active) {
            *trigger = (struct trigger){{.condition = step->fault.trigger,
                                         .deadline_ns = TIME_NEVER,
                                         .after_ns = now_ns,
                                         .done = on_trigger,
                                         .owner = executor},
                                        step->fault.order};
            fault_record_reach(trigger->order.record, FAULT_AWAITS_TRIGGER, now_ns);
            watch_begin(&executor->watcher, &trigger->watch, now_ns);
            return true;
        }
    }
    return false;
}

static void clear_faults(struct step_executor *executor, const struct step *step, int64_t now_ns)
{
    struct bench *bench = executor->watcher.bench;

    drop_triggers(executor, step->device, step->cleared, NULL);
    injector_clear(&bench->injector,
                   step->device == ANY_DEVICE ? NULL : bench->devices[step->device], step->cleared,
                   now_ns);
}

static void on_watch_done(void *owner, struct watch *watch, int64_t now_ns);

static void forward_request(void *owner, const struct watch *watch)
{
    struct step_sequence *sequence = owner;

    sequence->ask(sequence->owner, watch);
}

static void begin_watch(struct step_sequence *sequence, struct watch watch, int64_t now_ns)
{
    sequence->watch = watch;
    sequence->watch.after_ns = sequence->ended_ns;
    sequence->watch.may_exit = sequence->expects_exit;
    sequence->watch.done = on_watch_done;
    sequence->watch.ask = forward_request;
    sequence->watch.owner = sequence;
    watch_begin(&sequence->executor->watcher, &sequence->watch, now_ns);
}

/* Returns whether the sequence has to pause for that. */
static bool pause_until(struct step_sequence *sequence, int64_t time_ns, int64_t now_ns)
{
    if (time_ns > now_ns) {
        begin_watch(sequence,
                    (struct watch){.condition = {.type = &time_condition, .time_ns = time_ns},
                                   .deadline_ns = TIME_NEVER},
                    now_ns);
    }
    return time_ns > now_ns;
}

static int64_t limit_of(const struct step_sequence *sequence, const struct step *step)
{
    return step->duration_ns == TIME_NEVER && step->watch.condition.type != &time_condition
               ? sequence->timeout_ns
               : step->duration_ns;
}

/* The first step follows as soon as the bench advances to that time. */
static void resume_at(struct step_sequence *sequence, int64_t time_ns, int64_t now_ns)
{
    sequence->current = NULL;
    begin_watch(sequence,
                (struct watch){.condition = {.type = &time_condition, .time_ns = time_ns},
                               .deadline_ns = TIME_NEVER},
                now_ns);
}

static void start_range(struct step_sequence *sequence, struct step_executor *executor,
                        size_t first, size_t end, int64_t now_ns)
{
    sequence->executor = executor;
    sequence->first = sequence->next = first;
    sequence->end = end;
    sequence->depth = 0;
    sequence->is_decided = false;
    sequence->ended_ns = now_ns;
    resume_at(sequence, now_ns, now_ns);
}

static void watch_for(struct step_sequence *sequence, const struct step *step, int64_t now_ns)
{
    const int64_t limit_ns = limit_of(sequence, step);
    struct step_sequence *meanwhile = sequence->meanwhile;

    begin_watch(sequence,
                (struct watch){.condition = step->watch.condition,
                               .mode = step->watch.mode,
                               .deadline_ns = limit_ns == TIME_NEVER ? limit_ns : now_ns + limit_ns,
                               .looks_back =
                                   step->kind == STEP_EXPECT && step->watch.mode == EXPECT_WITHIN},
                now_ns);
    if (meanwhile && step->watch.meanwhile_count > 0) {
        meanwhile->outer = sequence;
        meanwhile->steps = sequence->steps;
        meanwhile->timeout_ns = sequence->timeout_ns;
        meanwhile->expects_exit = sequence->expects_exit;
        start_range(meanwhile, sequence->executor, sequence->next,
                    sequence->next + step->watch.meanwhile_count, now_ns);
    }
    sequence->next += step->watch.meanwhile_count;
}

/* Goes on with the `after` steps, or ends if the failure was among those. */
static void skip_after_failure(struct step_sequence *sequence)
{
    const size_t after = sequence->end - sequence->steps->after_count;

    sequence->depth = 0;
    sequence->next =
        (size_t)(sequence->current - sequence->steps->list) < after ? after : sequence->end;
}

static void fail(struct step_sequence *sequence, const struct step_outcome *outcome)
{
    if (sequence->outer) {
        sequence->first = sequence->next = sequence->end;
    }
    skip_after_failure(sequence->outer ? sequence->outer : sequence);
    sequence->report(sequence->owner, outcome);
}

static bool end_lap(struct step_sequence *sequence, int64_t now_ns)
{
    struct lap *lap = &sequence->laps[sequence->depth - 1];

    if (--lap->left == 0) {
        sequence->depth--;
        return false;
    }
    sequence->next = lap->first;
    lap->began_ns = max_i64(now_ns, lap->began_ns + SHORTEST_LAP_NS);
    return pause_until(sequence, lap->began_ns, now_ns);
}

static void set_object(struct step_sequence *sequence, const struct step *step, int64_t now_ns)
{
    struct bench *bench = sequence->executor->watcher.bench;
    struct device *device = bench->devices[step->device];
    const bool powered = device->powered;
    struct step_outcome outcome = {
        .step = step, .time_ns = now_ns, .device_name = device->config.name};

    if (powered) {
        outcome.refusal =
            device_write_object(device, step->object.address, step->object.value, now_ns);
        bench_note_fault(bench, now_ns);
    }
    if (!powered || outcome.refusal != OD_OK) {
        fail(sequence, &outcome);
    }
}

/* Returns whether the sequence has to pause. */
static bool perform(struct step_sequence *sequence, const struct step *step, int64_t now_ns)
{
    struct step_executor *executor = sequence->executor;

    /* An acknowledge in `meanwhile` must not hide what the master did before it. */
    if (step_is_action(step) || (step->kind == STEP_SET_VARIABLE && !sequence->outer)) {
        watcher_note_action(&executor->watcher, step->name, now_ns);
        sequence->ended_ns = now_ns;
    }
    switch (step->kind) {
    case STEP_SLEEP:
        return pause_until(sequence, now_ns + step->duration_ns, now_ns);
    case STEP_WAIT:
    case STEP_EXPECT:
        watch_for(sequence, step, now_ns);
        return true;
    case STEP_STATUS:
        begin_watch(sequence,
                    (struct watch){.condition.type = &status_condition, .deadline_ns = TIME_NEVER},
                    now_ns);
        return true;
    case STEP_SET_VARIABLE:
        begin_watch(sequence,
                    (struct watch){.condition = step->watch.condition, .deadline_ns = TIME_NEVER},
                    now_ns);
        return true;
    case STEP_REPEAT:
        sequence->laps[sequence->depth++] = (struct lap){sequence->next, step->times, now_ns};
        return false;
    case STEP_DO:
        return false;
    case STEP_REPEAT_END:
        return end_lap(sequence, now_ns);
    case STEP_FAULT:
        if (!schedule_fault(executor, step, now_ns)) {
            fail(sequence, &(struct step_outcome){.step = step, .time_ns = now_ns});
        }
        return false;
    case STEP_SET_OBJECT:
        set_object(sequence, step, now_ns);
        return false;
    case STEP_CLEAR:
        clear_faults(executor, step, now_ns);
        return false;
    default:
        return pause_until(sequence, step_apply(step, executor->watcher.bench, now_ns), now_ns);
    }
}

/* Returns whether it has come to its end. */
static bool perform_steps(struct step_sequence *sequence, int64_t now_ns)
{
    while (sequence->next < sequence->end) {
        sequence->current = &sequence->steps->list[sequence->next++];
        if (perform(sequence, sequence->current, now_ns)) {
            return false;
        }
    }
    return true;
}

/* Returns the outer sequence if that can go on. */
static struct step_sequence *end_meanwhile_lap(struct step_sequence *meanwhile, int64_t now_ns)
{
    struct step_sequence *outer = meanwhile->outer;

    if (outer->is_decided) {
        meanwhile->outer = NULL;
        return outer;
    }
    meanwhile->next = meanwhile->first;
    meanwhile->ended_ns = now_ns;
    resume_at(meanwhile,
              now_ns + max_i64(outer->current->watch.meanwhile_pause_ns, SHORTEST_LAP_NS), now_ns);
    return NULL;
}

/* A lap that has begun is finished, so that a button that it has pressed is released again. Returns
 * whether the sequence has to wait for that. */
static bool awaits_meanwhile(struct step_sequence *sequence)
{
    struct step_sequence *meanwhile = sequence->meanwhile;

    if (meanwhile && meanwhile->outer && !meanwhile->current) {
        sequence_cancel(meanwhile);
        meanwhile->outer = NULL;
    }
    sequence->is_decided = meanwhile && meanwhile->outer;
    return sequence->is_decided;
}

static void on_watch_done(void *owner, struct watch *watch, int64_t now_ns)
{
    struct step_sequence *sequence = owner;
    const struct step *done = sequence->current;

    sequence->ended_ns = watch_end_ns(watch);
    if (done && done->kind == STEP_SET_VARIABLE && !sequence->outer && watch_has_passed(watch)) {
        watcher_postpone_action(&sequence->executor->watcher, watch);
    }
    if (done && step_condition(done) &&
        (done->kind != STEP_SET_VARIABLE || !watch_has_passed(watch))) {
        const struct step_outcome outcome = {done, watch_has_passed(watch),
                                             limit_of(sequence, done), now_ns, .watch = *watch};

        if (outcome.passed) {
            sequence->report(sequence->owner, &outcome);
        } else {
            fail(sequence, &outcome);
        }
    }
    if (sequence->outer) {
        sequence = perform_steps(sequence, now_ns) ? end_meanwhile_lap(sequence, now_ns) : NULL;
    }
    if (sequence && !awaits_meanwhile(sequence) && perform_steps(sequence, now_ns)) {
        sequence->finish(sequence->owner, now_ns);
    }
}

static void prepare_step(struct step_sequence *sequence, const struct step *step)
{
    const struct condition *condition = &step->watch.condition;

    if (step->kind != STEP_WAIT && step->kind != STEP_EXPECT) {
        return;
    }
    sequence->expects_exit |= condition->type == &exit_condition;
    if (condition->type == &outputs_condition) {
        watcher_track_outputs(&sequence->executor->watcher, condition);
    }
}

void sequence_start(struct step_sequence *sequence, struct step_executor *executor, int64_t now_ns)
{
    sequence->executor = executor;
    sequence->expects_exit = false;
    for (size_t i = 0; i < sequence->steps->count; i++) {
        prepare_step(sequence, &sequence->steps->list[i]);
    }
    start_range(sequence, executor, 0, sequence->steps->count, now_ns);
}

void sequence_cancel(struct step_sequence *sequence)
{
    watch_cancel(&sequence->executor->watcher, &sequence->watch);
}
