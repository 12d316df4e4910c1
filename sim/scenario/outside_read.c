/* Reads the conditions that lie outside the bench: the master's process, and commands. */
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/condition_reading.h"
#include "sim/scenario/shell_line.h"
#include "sim/text/pattern.h"
#include "sim/text/shell_quote.h"

enum {
    MAX_SHELL_CHECKS = 200 /* each starts a process */
};

/* A word processor puts them in place of ' and ". */
static void warn_of_typographic_quotes(const struct reading_condition *in, const char *text)
{
    static const char *const quotes[] = {"‘", "’", "‚", "“", "”", "„"};

    for (size_t i = 0; i < COUNT_OF(quotes); i++) {
        if (strstr(text, quotes[i])) {
            source_warn(in->fields->source, in->field->line,
                        "%s: the typographic quote %s is part of the text; write ' or \" to quote",
                        in->field->key, quotes[i]);
            return;
        }
    }
}

void read_output(const struct reading_condition *in)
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

void take_exit_status(const struct reading_condition *in)
{
    struct condition *condition = in->condition;
    const char *text = field_text(in->fields, take_field(in->fields, "exit"));

    condition->low = 0;
    condition->any = text && strcasecmp(text, "any") == 0;
    if (condition->any || (text && strcasecmp(text, "failure") == 0)) {
        condition->low = !condition->any;
    } else {
        take_integer(in->fields, "exit", 0, UINT8_MAX, &condition->low);
        condition->high = condition->low;
    }
}

void read_alive(const struct reading_condition *in)
{
    bool alive = true;

    take_truth(in->fields, "alive", &alive);
    in->condition->kind = alive ? CONDITION_ALIVE : CONDITION_EXIT;
    in->condition->any = true;
}

/* A list of words becomes a line for the shell, with each word in quotes. The caller frees it. */
static char *quote_words(const struct reading_condition *in)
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

static void take_shell_line(const struct reading_condition *in)
{
    struct source *source = in->fields->source;
    const char *written = scalar_text(in->field->value);
    bool lacks_quotes = false;
    char *line = source->variables
                     ? shell_line_expand(source->variables, written, &lacks_quotes, source->problem)
                     : strdup(written);

    if (!line || (in->step->census->pattern_size++ < MAX_SHELL_CHECKS &&
                  !shell_line_check(line, source->problem))) {
        fields_blame(in->fields, in->field);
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

void read_command(const struct reading_condition *in)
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
