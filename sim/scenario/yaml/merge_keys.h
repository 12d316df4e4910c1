/* YAML's merge key, <<, which libyaml leaves to its user. */
#pragma once

#include <yaml.h>

#include "sim/util/problem.h"

/* Replaces each << by the keys of the mappings that it names. A mapping's own key overrides a
 * merged one, and an earlier merged key a later one. A failure gives its line. */
bool merge_keys_expand(yaml_document_t *document, long *line, struct problem *problem);
