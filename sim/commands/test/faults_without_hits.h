/* The verdict after a fault that never acted. docs/reference/verdicts.md has the rules. */
#pragma once

#include "sim/commands/test/master_monitor.h"
#include "sim/scenario/parse/step.h"

/* The reason for an error, for the caller to release; or NULL if the verdict is valid. `failed` is
 * the step that has failed; NULL if none has, though the result may hold another failure. */
json_t *faults_without_hits_find_error(const json_t *result, const struct step *failed,
                                       const struct master_monitor *monitor);

/* For a valid failure: a note for each fault that had to act and did not. */
void faults_without_hits_add_notes(const json_t *result, json_t *notes);
