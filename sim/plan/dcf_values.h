/* Gives the configured values of a DCF to a model that has its own dictionary. */
#pragma once

#include "sim/formats/eds_file.h"
#include "sim/plan/plan.h"

/* They become factory values, as with the keys 6001h=..., which override them. A warning lists
 * those that the model cannot take. `node` is the DCF's node-ID, or 0. */
bool dcf_values_take(struct planned_device *device, const struct eds_file *file, int64_t node,
                     struct problem *problem);
