#pragma once

#include <jansson.h>

#include "sim/scenario/run/step_executor.h"
#include "sim/util/text/phrase.h"

/* Has "line", "step", "expected", "passed" and "time_s". With a reaction, it has "reaction_s" and
 * "reaction_after", and "before_step" if the event came before the step; after a failure
 * "happened", which for a condition outside the bench is given.
 */
json_t *outcome_json(const struct step_outcome *outcome, const char *happened);

/* Whether it is of an `expect` step, and has a reaction time. */
bool expectation_has_reaction(const json_t *expectation);

/* What to say after its "reaction_after"; often nothing. */
struct phrase expectation_remark(const json_t *expectation);

/* For an item of a result's "faults". */
bool fault_never_acted(const json_t *fault);
bool fault_is_missed(const json_t *fault); /* it never acted, and is not optional */
