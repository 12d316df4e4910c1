/* Conditions on the master's process: its lines and its exit. */
#include <string.h>

#include "sim/scenario/condition/condition_reader.h"
#include "sim/scenario/condition/external_condition.h"

static void read_output(const struct condition_reader *in)
{
    struct pattern *pattern = pattern_compile(in->text, in->fields->source->problem);

    in->condition->text = in->text;
    warn_of_typographic_quotes(in, in->text);
    if (!pattern) {
        fields_error(in->fields, in->field);
    } else if (pattern_doubtful_escape(pattern)) {
        source_warn(in->fields->source, in->field->line,
                    "output: \\%c has no special meaning here; within brackets, write [:digit:], "
                    "[:space:] or [:alnum:]",
                    pattern_doubtful_escape(pattern));
    }
    pattern_free(pattern);
}

/* A line has the time at which we read it. If that is past the deadline, decide in the master's
 * favour. */
static bool is_in_time(const struct output_line *line, const struct watch *watch)
{
    return line->time_ns >= watch->since_ns &&
           (watch->mode == EXPECT_WITHIN || line->time_ns <= watch->deadline_ns);
}

static void check_lines(struct external_condition *external)
{
    const struct output_lines *printed = &external->master->printed;
    const size_t oldest = output_lines_oldest(printed);

    external->next_line = external->next_line > oldest ? external->next_line : oldest;
    while (external->next_line < printed->count && external->met_ns == TIME_NEVER) {
        const struct output_line *line = output_lines_at(printed, external->next_line++);
        const enum pattern_result result = is_in_time(line, &external->watch)
                                               ? pattern_match(external->pattern, line->text)
                                               : PATTERN_NO_MATCH;
        struct problem problem;

        if (result == PATTERN_LIMIT_REACHED) {
            fail_usage(&problem,
                       "the pattern is too complex for a line of %zu bytes; use fewer repeats",
                       strlen(line->text));
            external_condition_fail(external, &problem);
            return;
        }
        if (result == PATTERN_MATCH) {
            external->met_ns = line->time_ns;
            snprintf(external->happened, DESCRIPTION_SIZE, "it printed '%s'", line->text);
        }
    }
    if (external->met_ns != TIME_NEVER && external->next_line > external->lines_up_to_match) {
        external->lines_up_to_match = external->next_line;
    }
}

/* A master that exited with an error prints nothing, so it must not pass a `never` check. */
static void fail_if_master_crashed(struct external_condition *external)
{
    const struct child *master = external->master;

    if (external->met_ns == TIME_NEVER && external->watch.mode == EXPECT_NEVER &&
        !external->watch.may_exit && master->exited && master->status != 0) {
        external->met_ns = master->exit_ns;
        snprintf(external->happened, DESCRIPTION_SIZE,
                 "it exited with %d, and no step expects its exit", master->status);
    }
}

static bool check_output(struct external_condition *external, int64_t now_ns)
{
    struct problem problem;

    (void)now_ns;
    if (!external->pattern) {
        external->pattern = pattern_compile(external->watch.condition.text, &problem);
        snprintf(external->happened, DESCRIPTION_SIZE, "it printed no such line");
    }
    if (!external->pattern) {
        external_condition_fail(external, &problem);
        return false;
    }
    check_lines(external);
    fail_if_master_crashed(external);
    return false;
}

const struct condition_type output_condition = CONDITION_ROW(
    "output", "value", "The master prints a line that matches this regular expression.",
    CONDITION_EXTERNAL | CONDITION_EVENT | CONDITION_OF_PROCESS | CONDITION_NO_DEVICE,
    .read = read_output, .clause = "the master prints a line that matches '{text}'",
    .check = check_output);

static bool check_exit(struct external_condition *external, int64_t now_ns)
{
    const struct child *master = external->master;
    const struct condition *condition = &external->watch.condition;
    const int64_t time_ns = master->exited ? master->exit_ns : now_ns;

    external_condition_judge(external,
                             condition->type == &alive_condition
                                 ? !master->exited
                                 : master->exited && condition_includes(condition, master->status),
                             time_ns);
    if (master->signal) {
        snprintf(external->happened, DESCRIPTION_SIZE, "it was ended by SIG%s",
                 sigabbrev_np(master->signal) ? sigabbrev_np(master->signal) : "RT");
    } else {
        snprintf(external->happened, DESCRIPTION_SIZE,
                 master->exited ? "it exited with %d" : "it went on running", master->status);
    }
    return false;
}

static void describe_exit(const struct condition *condition, FILE *out)
{
    fputs(condition->any ? "the master exits" : "the master exits with ", out);
    if (!condition->any) {
        condition_print_range(condition, out);
    }
}

const struct condition_type exit_condition = CONDITION_ROW(
    "exit", "value", "The exit status of the command or the master; or any, or failure.",
    CONDITION_EXTERNAL | CONDITION_OF_PROCESS | CONDITION_NO_DEVICE, .read = take_exit_status,
    .describe = describe_exit, .check = check_exit);

static void read_alive(const struct condition_reader *in)
{
    bool alive = true;

    take_bool(in->fields, "alive", &alive);
    in->condition->type = alive ? &alive_condition : &exit_condition;
    in->condition->any = true;
}

const struct condition_type alive_condition = CONDITION_ROW(
    "alive", "boolean", "The master's process runs.",
    CONDITION_EXTERNAL | CONDITION_OF_PROCESS | CONDITION_NO_DEVICE | CONDITION_NO_REACTION,
    .read = read_alive, .clause = "the master is alive", .check = check_exit);
