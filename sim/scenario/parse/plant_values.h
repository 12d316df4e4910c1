/* Reads the parameters and inputs of a plant step, and converts them to the model's units. */
#pragma once

#include "sim/scenario/parse/plant_step.h"
#include "sim/scenario/parse/step_reader.h"

/* The variable with that name and role; or NULL, with a failure of the field. FMU_RESULT stands for
 * any variable that is a number. */
const struct fmu_variable *find_plant_variable(const struct fmu_description *model,
                                               const char *name, enum fmu_role role,
                                               struct fields *fields, const struct field *field);

struct fmu_signal signal_of(const struct fmu_variable *variable);

/* What 1 of the variable means, in N m, turns a second or turns; 0 if its unit is of another kind.
 */
long double variable_unit(const struct fmu_description *model, const struct fmu_variable *variable,
                          enum demand_kind kind);

/* The same for a quantity that the user has written. */
long double quantity_unit(const char *text, enum demand_kind kind);

/* Takes the fields 'parameters' and 'inputs'. */
void take_plant_values(struct step_reader *in, const struct fmu_description *model,
                       struct plant_step *step);
