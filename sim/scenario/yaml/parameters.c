#include "sim/scenario/yaml/parameters.h"

#include <ctype.h>
#include <string.h>

#include "sim/util/text/suggest.h"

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

size_t parameter_reference_length(const char *text)
{
    const bool braced = text[0] == '$' && text[1] == '{';
    const size_t length = text[0] == '$' ? name_length(text + 1 + braced) : 0;

    return length == 0 || (braced && text[2 + length] != '}') ? 0 : length + (braced ? 3 : 1);
}

/* How much of the text refers to a parameter, whose name is copied; or 0. */
static size_t read_reference(const char *text, char name[MAX_NAME])
{
    const size_t length = parameter_reference_length(text);
    const char *start = length > 0 ? text + 1 + (text[1] == '{') : "";

    snprintf(name, MAX_NAME, "%.*s", (int)name_length(start), start);
    return length;
}

static struct scenario_parameter *find(struct scenario_parameters *parameters, const char *name)
{
    for (size_t i = 0; i < parameters->count; i++) {
        if (strcasecmp(parameters->list[i].name, name) == 0) {
            parameters->list[i].known = true;
            return &parameters->list[i];
        }
    }
    return NULL;
}

bool scenario_parameters_add(struct scenario_parameters *parameters,
                             const struct scenario_parameter *parameter, struct problem *problem)
{
    const size_t length = name_length(parameter->name);

    if (length == 0 || length >= MAX_NAME || parameter->name[length]) {
        return fail_usage(problem, "'%s' is no name for a parameter; use letters, digits, - and _",
                          parameter->name);
    }
    if (find(parameters, parameter->name)) {
        return true;
    }
    if (parameters->count == MAX_SCENARIO_PARAMETERS) {
        return fail_usage(problem, "a scenario has at most %d parameters", MAX_SCENARIO_PARAMETERS);
    }
    parameters->list[parameters->count++] = *parameter;
    return true;
}

static const struct scenario_parameter *find_whole(struct scenario_parameters *parameters,
                                                   const char *text)
{
    char name[MAX_NAME];
    const size_t length = text && parameters ? read_reference(text, name) : 0;

    return length > 0 && !text[length] ? find(parameters, name) : NULL;
}

const struct scenario_parameter *
scenario_parameters_named_by(struct scenario_parameters *parameters, const char *text)
{
    const struct scenario_parameter *parameter = find_whole(parameters, text);

    for (size_t i = 0; parameter && find_whole(parameters, parameter->text) && i < MAX_REPLACEMENTS;
         i++) {
        parameter = find_whole(parameters, parameter->text);
    }
    return parameter;
}

const char *scenario_parameters_name_in(struct scenario_parameters *parameters, const char *text)
{
    const struct scenario_parameter *parameter = find_whole(parameters, text);

    return parameter ? parameter->name : NULL;
}

bool scenario_parameter_is_empty(const struct scenario_parameter *parameter)
{
    const yaml_node_t *node = parameter->mapping;

    if (parameter->text) {
        return text_is_null(parameter->text) || strcmp(parameter->text, "[]") == 0;
    }
    return node && (node->type == YAML_SEQUENCE_NODE
                        ? item_count(node) == 0
                        : node->data.mapping.pairs.top == node->data.mapping.pairs.start);
}

const struct scenario_parameter *
scenario_parameters_find_similar(const struct scenario_parameters *parameters, size_t first,
                                 const char *name)
{
    for (size_t i = first; i < parameters->count; i++) {
        if (is_typing_error(name, parameters->list[i].name)) {
            return &parameters->list[i];
        }
    }
    return NULL;
}

static bool fail_unknown(const struct scenario_parameters *parameters, const char *name,
                         struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};

    for (size_t i = 0; i < parameters->count; i++) {
        suggestion_offer(&suggestion, parameters->list[i].name);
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

bool scenario_parameters_expand(struct scenario_parameters *parameters, const char *text,
                                char expanded[MAX_EXPANDED], struct problem *problem)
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

        const struct scenario_parameter *parameter = find(parameters, name);

        if (!parameter) {
            return fail_unknown(parameters, name, problem);
        }
        if (!parameter->text) {
            return fail_usage(problem, "$%s holds keys; use it as in 'that: $%s' or 'do: $%s'",
                              name, name, name);
        }

        const size_t size = strlen(parameter->text);

        if (strlen(expanded) - length + size >= MAX_EXPANDED || ++replacements > MAX_REPLACEMENTS) {
            return fail_too_long(problem);
        }
        memmove(at + size, at + length, strlen(at + length) + 1);
        memcpy(at, parameter->text, size);
    }
    return true;
}
