#include "sim/scenario/variables.h"

#include <ctype.h>
#include <string.h>

#include "sim/text/suggest.h"

enum {
    MAX_NAME = 64,
    MAX_REPLACEMENTS = 100
};

/* A hyphen is part of a name only before a letter or digit. */
static size_t name_length(const char *text)
{
    size_t length = 0;

    while (isalpha((unsigned char)*text) &&
           (isalnum((unsigned char)text[length]) || text[length] == '_' ||
            (text[length] == '-' && isalnum((unsigned char)text[length + 1])))) {
        length++;
    }
    return length;
}

/* How much of the text refers to a parameter, whose name is copied; or 0. */
static size_t read_reference(const char *text, char name[MAX_NAME])
{
    const bool braced = text[0] == '$' && text[1] == '{';
    const size_t length = text[0] == '$' ? name_length(text + 1 + braced) : 0;

    if (length == 0 || (braced && text[2 + length] != '}')) {
        return 0;
    }
    snprintf(name, MAX_NAME, "%.*s", (int)length, text + 1 + braced);
    return length + (braced ? 3 : 1);
}

static struct variable *find(struct variables *variables, const char *name)
{
    for (size_t i = 0; i < variables->count; i++) {
        if (strcasecmp(variables->list[i].name, name) == 0) {
            variables->list[i].known = true;
            return &variables->list[i];
        }
    }
    return NULL;
}

bool variables_add(struct variables *variables, const struct variable *variable,
                   struct problem *problem)
{
    const size_t length = name_length(variable->name);

    if (length == 0 || length >= MAX_NAME || variable->name[length]) {
        return fail_usage(problem, "'%s' is no name for a parameter; use letters, digits, - and _",
                          variable->name);
    }
    if (find(variables, variable->name)) {
        return true;
    }
    if (variables->count == MAX_VARIABLES) {
        return fail_usage(problem, "a scenario has at most %d parameters", MAX_VARIABLES);
    }
    variables->list[variables->count++] = *variable;
    return true;
}

static const struct variable *find_whole(struct variables *variables, const char *text)
{
    char name[MAX_NAME];
    const size_t length = text && variables ? read_reference(text, name) : 0;

    return length > 0 && !text[length] ? find(variables, name) : NULL;
}

const struct variable *variables_named_by(struct variables *variables, const char *text)
{
    const struct variable *variable = find_whole(variables, text);

    for (size_t i = 0; variable && find_whole(variables, variable->text) && i < MAX_REPLACEMENTS;
         i++) {
        variable = find_whole(variables, variable->text);
    }
    return variable;
}

const char *variables_name_in(struct variables *variables, const char *text)
{
    const struct variable *variable = find_whole(variables, text);

    return variable ? variable->name : NULL;
}

bool variable_is_empty(const struct variable *variable)
{
    const yaml_node_t *node = variable->mapping;

    if (variable->text) {
        return text_is_null(variable->text) || strcmp(variable->text, "[]") == 0;
    }
    return node && (node->type == YAML_SEQUENCE_NODE
                        ? item_count(node) == 0
                        : node->data.mapping.pairs.top == node->data.mapping.pairs.start);
}

const struct variable *variables_find_similar(const struct variables *variables, size_t first,
                                              const char *name)
{
    for (size_t i = first; i < variables->count; i++) {
        if (is_typing_error(name, variables->list[i].name)) {
            return &variables->list[i];
        }
    }
    return NULL;
}

static bool fail_unknown(const struct variables *variables, const char *name,
                         struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};

    for (size_t i = 0; i < variables->count; i++) {
        suggestion_offer(&suggestion, variables->list[i].name);
    }
    if (suggestion.nearest) {
        return fail_usage(problem,
                          "there is no parameter '%s'; did you mean $%s, or $$ for a dollar sign?",
                          name, suggestion.nearest);
    }
    return fail_usage(problem,
                      "there is no parameter '%s'; add it under 'parameters', or write $$ for a "
                      "dollar sign",
                      name);
}

static bool fail_too_long(struct problem *problem)
{
    return fail_usage(problem, "with its parameters this is too long; does one name itself?");
}

bool variables_expand(struct variables *variables, const char *text, char expanded[MAX_EXPANDED],
                      struct problem *problem)
{
    size_t replacements = 0;

    if (snprintf(expanded, MAX_EXPANDED, "%s", text) >= MAX_EXPANDED) {
        return fail_too_long(problem);
    }
    for (char *at = strchr(expanded, '$'); at; at = strchr(at, '$')) {
        char name[MAX_NAME];
        const size_t length = read_reference(at, name);

        if (length == 0) {
            if (*++at == '$') {
                memmove(at, at + 1, strlen(at));
            }
            continue;
        }

        const struct variable *variable = find(variables, name);

        if (!variable) {
            return fail_unknown(variables, name, problem);
        }
        if (!variable->text) {
            return fail_usage(problem, "$%s holds keys; use it as in 'that: $%s' or 'do: $%s'",
                              name, name, name);
        }

        const size_t size = strlen(variable->text);

        if (strlen(expanded) - length + size >= MAX_EXPANDED || ++replacements > MAX_REPLACEMENTS) {
            return fail_too_long(problem);
        }
        memmove(at + size, at + length, strlen(at + length) + 1);
        memcpy(at, variable->text, size);
    }
    return true;
}
