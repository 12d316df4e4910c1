/* A scenario's parameters: what $name stands for. */
#pragma once

#include "sim/scenario/source.h"

enum {
    MAX_VARIABLES = 256,
    MAX_EXPANDED = 4096
};

/* It holds a text; or a mapping or a list in its source. */
struct variable {
    const char *name, *text;
    struct source *source;
    yaml_node_t *mapping;
    bool known; /* a file of the scenario declares it, or any file uses it */
    long line;
};

struct variables {
    size_t count;
    struct variable list[MAX_VARIABLES];
};

/* The first one of a name counts. */
bool variables_add(struct variables *variables, const struct variable *variable,
                   struct problem *problem);

/* The one that the whole text names, or NULL. If that one only names another, it is the other. */
const struct variable *variables_named_by(struct variables *variables, const char *text);

/* The name of the one that the whole text names, or NULL. */
const char *variables_name_in(struct variables *variables, const char *text);

/* Whether it holds nothing, null, [] or {}. */
bool variable_is_empty(const struct variable *variable);

/* The parameter from `first` on whose name differs from this one's by a typing error, or NULL. */
const struct variable *variables_find_similar(const struct variables *variables, size_t first,
                                              const char *name);

/* Replaces $name and ${name}, and $$ with a dollar sign. */
bool variables_expand(struct variables *variables, const char *text, char expanded[MAX_EXPANDED],
                      struct problem *problem);
