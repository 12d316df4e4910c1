/* The condition that runs a user's command. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/condition/condition_reader.h"
#include "sim/scenario/condition/external_condition.h"
#include "sim/scenario/yaml/shell_line.h"
#include "sim/util/text/shell_quote.h"
#include "sim/virtual_time/shared_clock.h"

#define COMMAND_PAUSE_NS (100 * NS_PER_MS)

#define LONGEST_COMMAND_NS (60 * NS_PER_S)

enum {
    SHELL_CANNOT_RUN = 126,
    SHELL_NOT_FOUND = 127,
    SHELL_SIGNAL_BASE = 128,
    MAX_SHELL_CHECKS = 200 /* each starts a process */
};

/* A list of words becomes a line for the shell, with each word in quotes. The caller frees it. */
static char *quote_words(const struct condition_reader *in)
{
    const char *word = NULL;
    char *line = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&line, &size);

    for (size_t i = 0;
         out && size <= MAX_VALUE_SIZE && (word = field_text_at(in->fields, in->field, i)); i++) {
        fputs(i > 0 ? " " : "", out);
        shell_write_quoted(out, word);
        fflush(out);
    }
    if (out) {
        fclose(out);
    }
    return line;
}

static void take_shell_line(const struct condition_reader *in)
{
    struct source *source = in->fields->source;
    const char *written = scalar_text(in->field->value);
    bool lacks_quotes = false;
    char *line = source->parameters ? shell_line_expand(source->parameters, written, &lacks_quotes,
                                                        source->problem)
                                    : strdup(written);

    if (!line || (in->lookup->shell_checks++ < MAX_SHELL_CHECKS &&
                  !shell_line_check(line, source->problem))) {
        fields_error(in->fields, in->field);
    } else if (strcmp(line, in->text) != 0) {
        in->condition->shell_line = field_keep(in->fields, in->field, line);
    }
    if (lacks_quotes) {
        source_warn(source, in->field->line,
                    "command: a parameter holds signs of the shell; they stay text, and the value "
                    "splits at blanks unless you write \"$name\"");
    }
    free(line);
}

static void read_command(const struct condition_reader *in)
{
    struct condition *condition = in->condition;
    const bool is_list = in->field->value->type == YAML_SEQUENCE_NODE;
    char *line = is_list ? quote_words(in) : NULL;
    const char *text = line ? field_keep(in->fields, in->field, line) : in->text;

    free(line);
    take_exit_status(in);
    condition->otherwise = ANY_OTHER_STATUS;
    if (take_integer(in->fields, "otherwise", 0, UINT8_MAX, &condition->otherwise) &&
        condition->otherwise >= condition->low && condition->otherwise <= condition->high) {
        fields_fail(in->fields, take_field(in->fields, "otherwise"),
                    "this status means yes; give the one that means no");
    }
    condition->text = text ? text : "";
    condition->shell_line = condition->text;
    warn_of_typographic_quotes(in, condition->text);
    if (!*condition->text) {
        fields_fail(in->fields, in->field, "give a command, as in ./ask-plc");
    } else if (!is_list) {
        take_shell_line(in);
    }
}

/* A command that was killed has not said no, and neither has one with a status that is unknown. */
static bool is_answer(const struct external_condition *external, int status)
{
    const struct watch *watch = &external->watch;
    const bool killed = status > SHELL_SIGNAL_BASE && status < SHELL_SIGNAL_BASE + NSIG;

    if (condition_includes(&watch->condition, status)) {
        return true;
    }
    if (watch->condition.otherwise != ANY_OTHER_STATUS) {
        return status == watch->condition.otherwise;
    }
    return !killed || (watch->mode != EXPECT_NEVER && !watch->condition.negated);
}

static void judge_run(struct external_condition *external, int64_t now_ns)
{
    struct child *command = &external->command;
    const struct output_lines *printed = &command->printed;
    struct problem problem;

    child_end(command, 0);
    snprintf(external->happened, DESCRIPTION_SIZE, "it exited with %d%s%s", command->status,
             printed->count > 0 ? " after printing: " : "",
             printed->count > 0 ? output_lines_at(printed, printed->count - 1)->text : "");
    output_lines_clear(&command->printed);
    /* A mistyped command must not pass for a PLC that says no. */
    if ((command->status == SHELL_CANNOT_RUN || command->status == SHELL_NOT_FOUND) &&
        external->watch.condition.low != command->status &&
        external->watch.condition.otherwise != command->status) {
        fail_usage(&problem, "the command cannot be run; %s", external->happened);
        external_condition_fail(external, &problem);
    } else if (!is_answer(external, command->status)) {
        fail_bench(&problem, "'%s' said neither yes nor no; %s", external->watch.condition.text,
                   external->happened);
        external_condition_fail(external, &problem);
    } else {
        external_condition_judge(
            external, condition_includes(&external->watch.condition, command->status), now_ns);
        external->runs++;
        external->run_ns = now_ns + COMMAND_PAUSE_NS;
    }
}

/* Only 'within' with a time cuts a run short. One that hangs says neither yes nor no. */
static int64_t run_ends_ns(const struct external_condition *external)
{
    const struct watch *watch = &external->watch;

    return watch->mode == EXPECT_WITHIN && watch->deadline_ns > watch->began_ns
               ? watch->deadline_ns
               : external->run_ns + LONGEST_COMMAND_NS;
}

/* Returns whether it has to go on, even if the deadline has passed. */
static bool check_command(struct external_condition *external, int64_t now_ns)
{
    struct child *command = &external->command;
    char *const argv[] = {"/bin/sh", "-c", (char *)external->watch.condition.shell_line, NULL};
    const bool stops_time = external->engine->virtual_time && !external->engine->shared_clock;
    struct problem problem;

    if (!command->engine && now_ns >= external->run_ns &&
        (external->runs == 0 || stops_time || now_ns < external->watch.deadline_ns) &&
        !child_start_on_bench_time(command, external->engine, argv, 0, &problem)) {
        external_condition_fail(external, &problem);
    }
    if (command->engine && stops_time) {
        child_wait(command, LONGEST_COMMAND_NS);
    }
    if (command->engine && command->exited) {
        judge_run(external, now_ns);
    }
    if (!command->engine || (!stops_time && now_ns < run_ends_ns(external))) {
        return command->engine != NULL;
    }
    if (external->runs == 0 || external->watch.mode != EXPECT_WITHIN) {
        snprintf(external->happened, DESCRIPTION_SIZE, "it did not finish");
    }
    external->met_ns = external->watch.mode == EXPECT_WITHIN ? TIME_NEVER : now_ns;
    external->watch.deadline_ns = now_ns;
    return false;
}

static void describe_command(const struct condition *condition, FILE *out)
{
    fprintf(out, "'%s' exits with ", condition->text);
    condition_print_range(condition, out);
}

const struct condition_type command_condition = CONDITION_ROW(
    "command", "command", "A command for the shell, or its words.",
    CONDITION_EXTERNAL | CONDITION_NO_DEVICE, .more_keys = "exit:value otherwise:value",
    .read = read_command, .describe = describe_command, .check = check_command);
