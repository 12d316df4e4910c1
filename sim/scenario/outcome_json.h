#pragma once

#include <jansson.h>

#include "sim/scenario/director.h"

/* Has "line", "step", "expected", "passed" and "time_s". With a reaction, it has "reaction_s" and
 * "reaction_after", and "before_step" if the event came before the step; after a failure
 * "happened", which for a condition outside the bench is given.
 */
json_t *outcome_json(const struct step_outcome *outcome, const char *happened);
