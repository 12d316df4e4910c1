#include "sim/setup/option_parser.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/quantity.h"
#include "sim/util/text/suggest.h"

enum {
    HELP_INDENT = 33,
    HELP_WIDTH = 100 - HELP_INDENT
};

struct parser {
    const struct syntax *syntax;
    void *target;
    char **words;
    int count, next;
    bool *given; /* for each row */
    struct problem *problem;
};

bool option_flag(const struct argument *argument)
{
    *(bool *)argument->field = true;
    return true;
}

bool option_text(const struct argument *argument)
{
    *(const char **)argument->field = argument->value;
    return true;
}

bool option_append(const struct argument *argument)
{
    struct word_list *words = argument->field;
    const char **list = reallocarray(words->list, words->count + 1, sizeof *list);

    if (!list) {
        return fail_bench(argument->problem, "out of memory");
    }
    words->list = list;
    list[words->count++] = argument->value;
    return true;
}

bool option_integer(const struct argument *argument)
{
    return parse_integer(argument->value, argument->option->min, argument->option->max,
                         argument->field, argument->problem);
}

bool option_time(const struct argument *argument)
{
    const int64_t min_ns = argument->option->min;
    const bool in_ms = min_ns >= NS_PER_MS;

    if (!parse_time(argument->value, argument->option->max, argument->field, argument->problem)) {
        return false;
    }
    if (*(int64_t *)argument->field >= min_ns) {
        return true;
    }
    return min_ns == 1
               ? fail_usage(argument->problem, "give more than 0")
               : fail_usage(argument->problem, "give %d %s or more",
                            (int)(min_ns / (in_ms ? NS_PER_MS : NS_PER_US)), in_ms ? "ms" : "us");
}

static bool is_offered(const struct syntax *syntax, const struct option *option)
{
    return !option->commands || option->commands & syntax->command;
}

/* Only whole names match: an abbreviation could stop working when an option is added. */
static const struct option *find(const struct syntax *syntax, const char *name)
{
    for (const struct option *option = syntax->options; option->name; option++) {
        if (is_offered(syntax, option) && strcmp(option->name, name) == 0) {
            return option;
        }
    }
    return NULL;
}

static bool fail_unknown(const struct parser *parser, const char *name)
{
    struct suggestion suggestion = {.typed = name};

    for (const struct option *option = parser->syntax->options; option->name; option++) {
        if (is_offered(parser->syntax, option) && strlen(option->name) > 2) {
            suggestion_offer(&suggestion, option->name);
        }
    }
    return fail_usage(parser->problem, "unknown option '%s'; did you mean '%s'?", name,
                      suggestion.nearest);
}

/* Marks the option as given. Returns false if it was given before and must not repeat. */
static bool mark_given(struct parser *parser, const struct option *option)
{
    bool *given = &parser->given[option - parser->syntax->options];
    const bool is_allowed = !*given || !(option->once || option->parse == option_text);

    *given = true;
    return is_allowed;
}

static bool apply(const struct parser *parser, const struct option *option, const char *value)
{
    return option->parse(&(struct argument){
        option, parser->target, (char *)parser->target + option->offset, value, parser->problem});
}

static bool parse_operand(struct parser *parser, const char *word)
{
    const struct option *option = find(parser->syntax, OPERAND);

    if (!option || !mark_given(parser, option)) {
        return fail_usage(parser->problem, "unexpected '%s'; a value with a space needs quotes",
                          word);
    }
    return apply(parser, option, word);
}

static bool parse_option(struct parser *parser, const char *word)
{
    const char *next = parser->next < parser->count ? parser->words[parser->next] : NULL;
    const char *equals = strchr(word, '=');
    const char *value = equals ? equals + 1 : NULL;
    char name[64];

    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);

    const struct option *option = find(parser->syntax, name);

    if (!option || !option->parse) {
        return fail_unknown(parser, name);
    }
    if (!value && option->value_name && next &&
        (parser->syntax->allows_dashes || strncmp(next, "--", 2) != 0)) {
        value = parser->words[parser->next++];
    }
    if (!option->value_name != !value) {
        return fail_usage(parser->problem, "%s %s; see 'encsim %s --help'", name,
                          value ? "takes no value" : "needs a value", parser->words[0]);
    }
    if (!mark_given(parser, option)) {
        return fail_usage(parser->problem, "%s is given twice; keep one", name);
    }
    return apply(parser, option, value) || fail_within(parser->problem, "%s %s", name, value);
}

static bool parse_words(struct parser *parser)
{
    const struct option *trailing = find(parser->syntax, TRAILING_WORDS);

    while (parser->next < parser->count) {
        const char *word = parser->words[parser->next++];
        const bool is_option = word[0] == '-' && (word[1] == '-' || !parser->syntax->allows_dashes);

        if (trailing && strcmp(word, TRAILING_WORDS) == 0) {
            *(char ***)((char *)parser->target + trailing->offset) =
                parser->next < parser->count ? parser->words + parser->next : NULL;
            break;
        }
        if (!(is_option ? parse_option(parser, word) : parse_operand(parser, word))) {
            return false;
        }
    }
    return true;
}

bool syntax_parse(const struct syntax *syntax, void *target, int count, char **words,
                  struct problem *problem)
{
    const struct option *options = syntax->options;
    size_t rows = 0;

    while (options[rows].name) {
        rows++;
    }

    bool *given = calloc(rows + 1, sizeof *given);

    if (!given) {
        return fail_bench(problem, "out of memory");
    }

    bool ok = parse_words(&(struct parser){syntax, target, words, count, 1, given, problem});

    for (size_t i = 0; i < rows && ok; i++) {
        if (given[i] && options[i].needs && !given[find(syntax, options[i].needs) - options]) {
            ok = fail_usage(problem, "%s needs %s", options[i].name, options[i].needs);
        }
    }
    free(given);
    return ok;
}

void syntax_print_help(const struct syntax *syntax)
{
    for (const struct option *option = syntax->options; option->name; option++) {
        if (!option->help || !is_offered(syntax, option)) {
            continue;
        }

        int column = printf("  %s %s", option->name, option->value_name ? option->value_name : "");

        for (const char *rest = option->help; *rest; column = 0) {
            const char *space = strlen(rest) > HELP_WIDTH ? memrchr(rest, ' ', HELP_WIDTH) : NULL;
            const int length = (int)(space ? (size_t)(space - rest) : strlen(rest));

            printf("%*s%.*s\n", HELP_INDENT - column, "", length, rest);
            rest += length + (space != NULL);
        }
    }
}
