/* The command that repeats one run of a sweep, as a user would type it. */
#include "sim/commands/sweep/random.h"

#include <stdlib.h>
#include <string.h>

#include "sim/util/text/shell_quote.h"

static void write_word(const char *word, FILE *out)
{
    fputc(' ', out);
    shell_write_argument(out, word);
}

/* How many words to leave out from this one on. */
static int count_left_out(const char *word)
{
    static const char *const with_value[] = {
        "--random",  "--kinds",   "--skip-kinds", "--faults",    "--longest",
        "--settle",  "--output",  "--repeat",     "--retries",   "--json",
        "--capture", "--control", "--web",        "--web-token", "--jobs"};
    const size_t length = strcspn(word, "=");

    for (size_t i = 0; i < COUNT_OF(with_value); i++) {
        if (strlen(with_value[i]) == length && strncmp(word, with_value[i], length) == 0) {
            return word[length] ? 1 : 2;
        }
    }
    return strcmp(word, "--force") == 0;
}

static void write_options(const struct options *options, FILE *out)
{
    for (char *const *word = options->words + 1; *word;) {
        const bool is_masters = options->master && word >= options->master;
        const int left_out = *word == options->files.list[0] ? 1
                             : is_masters                    ? 0
                                                             : count_left_out(*word);

        if (left_out == 0) {
            write_word(*word++, out);
        }
        word += left_out;
    }
}

json_t *rerun_command(const char *path, const struct options *options)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);

    if (out) {
        fputs("encsim test", out);
        write_word(path, out);
        write_options(options, out);
        fclose(out);
    }

    json_t *command = json_text(text ? text : "");

    free(text);
    return command;
}
