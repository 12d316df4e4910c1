/* Reads the parameters and inputs of a plant step. */
#pragma once

#include "sim/scenario/parse/plant_step.h"
#include "sim/scenario/parse/step_reader.h"

/* Takes the fields 'parameters' and 'inputs'. */
void take_plant_values(struct step_reader *in, const struct fmu_description *model,
                       struct plant_step *step);
