#include "sim/process/inquiry.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

#define COMMAND_PAUSE_NS (100 * NS_PER_MS)

#define LONGEST_COMMAND_NS (60 * NS_PER_S)

enum {
    SHELL_CANNOT_RUN = 126,
    SHELL_NOT_FOUND = 127,
    SHELL_SIGNAL_BASE = 128
};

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

static void give_up(struct inquiry *inquiry, const struct problem *problem)
{
    inquiry->engine->failure = *problem;
    engine_stop(inquiry->engine);
}

void inquiry_open(struct inquiry *inquiry, const struct watch *watch)
{
    struct problem problem;

    inquiry->open = true;
    if (watch->condition.kind == CONDITION_OUTPUT) {
        pattern_free(inquiry->pattern);
        inquiry->pattern = pattern_compile(watch->condition.text, &problem);
        if (!inquiry->pattern) {
            give_up(inquiry, &problem);
        }
    }
    inquiry->next_line = first_line_for(inquiry, watch);
    inquiry->watch = *watch;
    inquiry->run_ns = watch->began_ns;
    inquiry->runs = 0;
    inquiry->met_ns = TIME_NEVER;
    snprintf(inquiry->happened, WORDS_SIZE, "it printed no such line");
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

static void judge(struct inquiry *inquiry, bool holds, int64_t time_ns)
{
    if (holds != watch_seeks_false(&inquiry->watch)) {
        inquiry->met_ns = time_ns;
    }
}

static bool status_fits(const struct inquiry *inquiry, int status)
{
    return status >= inquiry->watch.condition.low && status <= inquiry->watch.condition.high;
}

/* A line has the time at which it was read. If that was too late, the doubt goes to the master. */
static bool is_in_time(const struct line *line, const struct watch *watch)
{
    return line->time_ns >= watch->since_ns &&
           (watch->manner == MANNER_WITHIN || line->time_ns <= watch->deadline_ns);
}

static void review_lines(struct inquiry *inquiry)
{
    const struct transcript *transcript = &inquiry->master->transcript;
    const size_t oldest = transcript_oldest(transcript);

    inquiry->next_line = inquiry->next_line > oldest ? inquiry->next_line : oldest;
    while (inquiry->next_line < transcript->count && inquiry->met_ns == TIME_NEVER) {
        const struct line *line = transcript_line(transcript, inquiry->next_line++);
        const enum pattern_result result = is_in_time(line, &inquiry->watch)
                                               ? pattern_match(inquiry->pattern, line->text)
                                               : PATTERN_NO_MATCH;
        struct problem problem;

        if (result == PATTERN_LIMIT_REACHED) {
            fail_usage(&problem,
                       "the pattern is too complex for a line of %zu bytes; use fewer repeats",
                       strlen(line->text));
            give_up(inquiry, &problem);
            return;
        }
        if (result == PATTERN_MATCH) {
            inquiry->met_ns = line->time_ns;
            snprintf(inquiry->happened, WORDS_SIZE, "it printed '%s'", line->text);
        }
    }
    if (inquiry->met_ns != TIME_NEVER && inquiry->next_line > inquiry->lines_up_to_match) {
        inquiry->lines_up_to_match = inquiry->next_line;
    }
}

/* A master that an exception has ended prints no alarm either. */
static void fail_if_master_crashed(struct inquiry *inquiry)
{
    const struct child *master = inquiry->master;

    if (inquiry->met_ns == TIME_NEVER && inquiry->watch.manner == MANNER_NEVER &&
        !inquiry->watch.may_exit && master->exited && master->status != 0) {
        inquiry->met_ns = master->exit_ns;
        snprintf(inquiry->happened, WORDS_SIZE, "it exited with %d, and no step expects its exit",
                 master->status);
    }
}

static void review_exit(struct inquiry *inquiry, int64_t now_ns)
{
    const struct child *master = inquiry->master;
    const int64_t time_ns = master->exited ? master->exit_ns : now_ns;

    if (inquiry->watch.condition.kind == CONDITION_ALIVE) {
        judge(inquiry, !master->exited, time_ns);
    } else {
        judge(inquiry, master->exited && status_fits(inquiry, master->status), time_ns);
    }
    if (master->signal) {
        snprintf(inquiry->happened, WORDS_SIZE, "it was ended by SIG%s",
                 sigabbrev_np(master->signal) ? sigabbrev_np(master->signal) : "RT");
    } else {
        snprintf(inquiry->happened, WORDS_SIZE,
                 master->exited ? "it exited with %d" : "it went on running", master->status);
    }
}

/* A command that was killed has not said no, and neither has one with a status that is unknown. */
static bool is_answer(const struct inquiry *inquiry, int status)
{
    const struct watch *watch = &inquiry->watch;
    const bool killed = status > SHELL_SIGNAL_BASE && status < SHELL_SIGNAL_BASE + NSIG;

    if (status_fits(inquiry, status)) {
        return true;
    }
    if (watch->condition.otherwise != ANY_OTHER_STATUS) {
        return status == watch->condition.otherwise;
    }
    return !killed || (watch->manner != MANNER_NEVER && !watch->condition.negated);
}

static void judge_run(struct inquiry *inquiry, int64_t now_ns)
{
    struct child *command = &inquiry->command;
    const struct transcript *said = &command->transcript;
    struct problem problem;

    child_end(command, 0);
    snprintf(inquiry->happened, WORDS_SIZE, "it exited with %d%s%s", command->status,
             said->count > 0 ? " after printing: " : "",
             said->count > 0 ? transcript_line(said, said->count - 1)->text : "");
    transcript_clear(&command->transcript);
    /* A mistyped command must not pass for a PLC that says no. */
    if ((command->status == SHELL_CANNOT_RUN || command->status == SHELL_NOT_FOUND) &&
        inquiry->watch.condition.low != command->status &&
        inquiry->watch.condition.otherwise != command->status) {
        fail_usage(&problem, "the command cannot be run; %s", inquiry->happened);
        give_up(inquiry, &problem);
        return;
    }
    if (!is_answer(inquiry, command->status)) {
        fail_bench(&problem, "'%s' said neither yes nor no; %s", inquiry->watch.condition.text,
                   inquiry->happened);
        give_up(inquiry, &problem);
        return;
    }
    judge(inquiry, status_fits(inquiry, command->status), now_ns);
    inquiry->runs++;
    inquiry->run_ns = now_ns + COMMAND_PAUSE_NS;
}

/* Only 'within' with a time cuts a run short. One that hangs says neither yes nor no. */
static int64_t run_ends_ns(const struct inquiry *inquiry)
{
    const struct watch *watch = &inquiry->watch;

    return watch->manner == MANNER_WITHIN && watch->deadline_ns > watch->began_ns
               ? watch->deadline_ns
               : inquiry->run_ns + LONGEST_COMMAND_NS;
}

/* Returns whether it has to go on, even if the deadline has passed. */
static bool review_command(struct inquiry *inquiry, int64_t now_ns)
{
    struct child *command = &inquiry->command;
    char *const argv[] = {"/bin/sh", "-c", (char *)inquiry->watch.condition.shell_line, NULL};
    const bool in_virtual_time = inquiry->engine->virtual_time;
    struct problem problem;

    if (!command->engine && now_ns >= inquiry->run_ns &&
        (inquiry->runs == 0 || in_virtual_time || now_ns < inquiry->watch.deadline_ns) &&
        !child_start(command, inquiry->engine, argv, &problem)) {
        give_up(inquiry, &problem);
    }
    if (command->engine && in_virtual_time) { /* which stands still meanwhile */
        child_await(command, LONGEST_COMMAND_NS);
    }
    if (command->engine && command->exited) {
        judge_run(inquiry, now_ns);
    }
    if (!command->engine || (!in_virtual_time && now_ns < run_ends_ns(inquiry))) {
        return command->engine != NULL;
    }
    if (inquiry->runs == 0 || inquiry->watch.manner != MANNER_WITHIN) {
        snprintf(inquiry->happened, WORDS_SIZE, "it did not finish");
    }
    inquiry->met_ns = inquiry->watch.manner == MANNER_WITHIN ? TIME_NEVER : now_ns;
    inquiry->watch.deadline_ns = now_ns;
    return false;
}

bool inquiry_review(struct inquiry *inquiry)
{
    const struct watch *watch = &inquiry->watch;
    const enum condition_kind kind = watch->condition.kind;
    const int64_t now_ns = engine_now(inquiry->engine);
    bool goes_on = false;

    if (!inquiry->open || atomic_load(&inquiry->engine->stopping)) {
        return false;
    }
    child_read(inquiry->master);
    if (kind == CONDITION_OUTPUT) {
        review_lines(inquiry);
        fail_if_master_crashed(inquiry);
    } else if (kind == CONDITION_COMMAND) {
        goes_on = review_command(inquiry, now_ns);
    } else {
        review_exit(inquiry, now_ns);
    }

    const bool in_vain = kind != CONDITION_COMMAND && watch->manner == MANNER_WITHIN &&
                         inquiry->master->exited && !ev_is_active(&inquiry->master->output);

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
