/* A scenario's parameters: what $name stands for. */
#pragma once

#include "sim/scenario/yaml/source.h"

enum {
    MAX_SCENARIO_PARAMETERS = 256,
    MAX_EXPANDED = 4096
};

/* It holds a text; or a mapping or a list in its source. */
struct scenario_parameter {
    const char *name, *text;
    struct source *source;
    yaml_node_t *mapping;
    bool known; /* a file of the scenario declares it, or any file uses it */
    long line;
};

struct scenario_parameters {
    size_t count;
    struct scenario_parameter list[MAX_SCENARIO_PARAMETERS];
};

/* The first one of a name counts. */
bool scenario_parameters_add(struct scenario_parameters *parameters,
                             const struct scenario_parameter *parameter, struct problem *problem);

/* The one that the whole text names, or NULL. If that one only names another, it is the other. */
const struct scenario_parameter *
scenario_parameters_named_by(struct scenario_parameters *parameters, const char *text);

/* The name of the one that the whole text names, or NULL. */
const char *scenario_parameters_name_in(struct scenario_parameters *parameters, const char *text);

/* Whether it holds nothing, null, [] or {}. */
bool scenario_parameter_is_empty(const struct scenario_parameter *parameter);

/* The parameter from `first` on whose name differs from this one's by a typing error, or NULL. */
const struct scenario_parameter *
scenario_parameters_find_similar(const struct scenario_parameters *parameters, size_t first,
                                 const char *name);

/* Of the $name or ${name} with which the text starts; or 0. */
size_t parameter_reference_length(const char *text);

/* Replaces $name and ${name}, and $$ with a dollar sign. */
bool scenario_parameters_expand(struct scenario_parameters *parameters, const char *text,
                                char expanded[MAX_EXPANDED], struct problem *problem);
