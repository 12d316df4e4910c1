/* A value goes into a shell variable, since the shell never runs what a variable expands to. A
 * error in following the quotes can thus garble a value, but cannot run it. */
#include "sim/scenario/yaml/shell_line.h"

#include <ctype.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/util/text/shell_quote.h"

enum {
    MAX_QUOTE_DEPTH = 64
};

struct splicer {
    FILE *assignments, *line;
    unsigned count;
    char previous;
    bool escaped, in_comment, lacks_quotes;
    size_t depth;
    char closers[MAX_QUOTE_DEPTH]; /* of the quotes and substitutions that are open */
};

static int innermost(const struct splicer *splicer)
{
    return splicer->depth > 0 ? splicer->closers[splicer->depth - 1] : 0;
}

static void follow_quotes(struct splicer *splicer, char sign)
{
    const int closer = innermost(splicer);
    const bool quoted = closer == '"';
    const bool opens_list = sign == '(' && (!quoted || splicer->previous == '$');

    if (sign == closer) {
        splicer->depth--;
    } else if (closer == '\'') {
        return;
    } else if (sign == '#' && !quoted && strchr(" \t\n;", splicer->previous)) {
        splicer->in_comment = true;
    } else if ((opens_list || sign == '`' || sign == '"' || (sign == '\'' && !quoted)) &&
               splicer->depth < MAX_QUOTE_DEPTH) {
        splicer->closers[splicer->depth++] = (char)(opens_list ? ')' : sign);
    }
}

static void copy_character(struct splicer *splicer, char sign)
{
    const bool was_escaped = splicer->escaped;

    fputc(sign, splicer->line);
    splicer->in_comment &= sign != '\n';
    splicer->escaped =
        sign == '\\' && !was_escaped && !splicer->in_comment && innermost(splicer) != '\'';
    if (!was_escaped && !splicer->in_comment) {
        follow_quotes(splicer, sign);
    }
    splicer->previous = (char)(was_escaped ? '\\' : sign);
}

static bool is_plain(const char *value)
{
    for (; *value; value++) {
        if (!isalnum((unsigned char)*value) && !strchr("-_./:=,+%@~", *value)) {
            return false;
        }
    }
    return true;
}

static void splice_value(struct splicer *splicer, const char *value)
{
    if (is_plain(value)) {
        for (; *value; value++) {
            copy_character(splicer, *value);
        }
        return;
    }
    fprintf(splicer->assignments, "encsim_%u=", ++splicer->count);
    shell_write_quoted(splicer->assignments, value);
    fputs("; ", splicer->assignments);
    splicer->lacks_quotes |=
        innermost(splicer) != '"' && innermost(splicer) != '\'' && strpbrk(value, "'\"`$()|&;<>\\");
    if (splicer->escaped) {
        copy_character(splicer, '\\');
    }
    fprintf(splicer->line, innermost(splicer) == '\'' ? "'\"${encsim_%u}\"'" : "${encsim_%u}",
            splicer->count);
    splicer->previous = '}';
}

static bool splice_all(struct splicer *splicer, struct scenario_parameters *parameters,
                       const char *text, struct problem *problem)
{
    char reference[MAX_EXPANDED];
    char value[MAX_EXPANDED];

    while (*text) {
        const size_t length = parameter_reference_length(text);

        if (length == 0) {
            copy_character(splicer, *text);
            text += text[0] == '$' && text[1] == '$' ? 2 : 1;
            continue;
        }
        snprintf(reference, sizeof reference, "%.*s", (int)length, text);
        if (!scenario_parameters_expand(parameters, reference, value, problem)) {
            return false;
        }
        splice_value(splicer, value);
        text += length;
    }
    return true;
}

/* A block in YAML ends with a line break. */
static const char *text_of_line(struct scenario_parameters *parameters, const char *text)
{
    const char *start = text + strspn(text, " \t\n");
    const size_t length = parameter_reference_length(start);
    char reference[MAX_EXPANDED];

    snprintf(reference, sizeof reference, "%.*s", (int)length, start);

    const struct scenario_parameter *whole = scenario_parameters_named_by(parameters, reference);

    return whole && whole->text && !start[length + strspn(start + length, " \t\n")] ? whole->text
                                                                                    : text;
}

char *shell_line_expand(struct scenario_parameters *parameters, const char *text,
                        bool *lacks_quotes, struct problem *problem)
{
    char *result = NULL;
    char *line = NULL;
    size_t sizes[2];
    struct splicer splicer = {.assignments = open_memstream(&result, &sizes[0]),
                              .line = open_memstream(&line, &sizes[1])};
    const bool done =
        splicer.assignments && splicer.line
            ? splice_all(&splicer, parameters, text_of_line(parameters, text), problem)
            : fail_bench(problem, "out of memory");

    if (splicer.line) {
        fclose(splicer.line);
    }
    if (splicer.assignments) {
        fputs(line ? line : "", splicer.assignments);
        fclose(splicer.assignments);
    }
    free(line);
    *lacks_quotes = splicer.lacks_quotes;
    if (!done) {
        free(result);
        return NULL;
    }
    return result;
}

/* If the shell cannot be started, the run of the command will say so. */
bool shell_line_check(const char *line, struct problem *problem)
{
    char *const argv[] = {"/bin/sh", "-n", "-c", "--", (char *)line, NULL};
    posix_spawn_file_actions_t files;
    char message[256] = "";
    int ends[2];
    int status = 0;
    pid_t pid = 0;

    if (pipe2(ends, O_CLOEXEC) != 0) {
        return true;
    }
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, ends[1], STDERR_FILENO);

    const bool started = posix_spawn(&pid, argv[0], &files, NULL, argv, (char *[]){NULL}) == 0;

    posix_spawn_file_actions_destroy(&files);
    close(ends[1]);
    for (ssize_t size = 1, used = 0; size > 0; used += size) {
        size = read(ends[0], message + used, sizeof message - 1 - (size_t)used);
    }
    close(ends[0]);
    if (!started || waitpid(pid, &status, 0) != pid || status == 0) {
        return true;
    }
    return fail_usage(problem, "this is no valid line for the shell: %.*s",
                      (int)strcspn(message, "\n"), message);
}
