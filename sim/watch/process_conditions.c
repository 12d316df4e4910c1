/* Conditions on the master's process: its lines and its exit. */
#include <string.h>

#include "sim/process/inquiry.h"
#include "sim/scenario/condition_reading.h"
#include "sim/watch/condition_table.h"
#include "sim/watch/words.h"

static void read_output(const struct reading_condition *in)
{
    struct pattern *pattern = pattern_compile(in->text, in->fields->source->problem);

    in->condition->text = in->text;
    warn_of_typographic_quotes(in, in->text);
    if (!pattern) {
        fields_blame(in->fields, in->field);
    } else if (pattern_doubtful_escape(pattern)) {
        source_warn(in->fields->source, in->field->line,
                    "output: \\%c has no special meaning here; within brackets, write [:digit:], "
                    "[:space:] or [:alnum:]",
                    pattern_doubtful_escape(pattern));
    }
    pattern_free(pattern);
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
            inquiry_fail(inquiry, &problem);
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

static bool check_output(struct inquiry *inquiry, int64_t now_ns)
{
    struct problem problem;

    (void)now_ns;
    if (!inquiry->pattern) {
        inquiry->pattern = pattern_compile(inquiry->watch.condition.text, &problem);
        snprintf(inquiry->happened, WORDS_SIZE, "it printed no such line");
    }
    if (!inquiry->pattern) {
        inquiry_fail(inquiry, &problem);
        return false;
    }
    review_lines(inquiry);
    fail_if_master_crashed(inquiry);
    return false;
}

static void describe_output(const struct condition *condition, FILE *out)
{
    fprintf(out, "the master prints a line that matches '%s'", condition->text);
}

const struct condition_type output_condition = {
    .key = "output",
    .value = "value",
    .summary = "The master prints a line that matches this regular expression.",
    .traits = CONDITION_EXTERNAL | CONDITION_EVENT | CONDITION_OF_PROCESS | CONDITION_NO_DEVICE,
    .read = read_output,
    .describe = describe_output,
    .check = check_output};

static bool review_exit(struct inquiry *inquiry, int64_t now_ns)
{
    const struct child *master = inquiry->master;
    const int64_t time_ns = master->exited ? master->exit_ns : now_ns;

    if (inquiry->watch.condition.type == &alive_condition) {
        inquiry_judge(inquiry, !master->exited, time_ns);
    } else {
        inquiry_judge(inquiry,
                      master->exited &&
                          condition_includes(&inquiry->watch.condition, master->status),
                      time_ns);
    }
    if (master->signal) {
        snprintf(inquiry->happened, WORDS_SIZE, "it was ended by SIG%s",
                 sigabbrev_np(master->signal) ? sigabbrev_np(master->signal) : "RT");
    } else {
        snprintf(inquiry->happened, WORDS_SIZE,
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

const struct condition_type exit_condition = {
    .key = "exit",
    .value = "value",
    .summary = "The exit status of the command or the master; or any, or failure.",
    .traits = CONDITION_EXTERNAL | CONDITION_OF_PROCESS | CONDITION_NO_DEVICE,
    .read = take_exit_status,
    .describe = describe_exit,
    .check = review_exit};

static void read_alive(const struct reading_condition *in)
{
    bool alive = true;

    take_truth(in->fields, "alive", &alive);
    in->condition->type = alive ? &alive_condition : &exit_condition;
    in->condition->any = true;
}

static void describe_alive(const struct condition *condition, FILE *out)
{
    (void)condition;
    fputs("the master is alive", out);
}

const struct condition_type alive_condition = {.key = "alive",
                                               .value = "boolean",
                                               .summary = "The master's process runs.",
                                               .traits = CONDITION_EXTERNAL | CONDITION_OF_PROCESS |
                                                         CONDITION_NO_DEVICE |
                                                         CONDITION_NO_REACTION,
                                               .read = read_alive,
                                               .describe = describe_alive,
                                               .check = review_exit};
