/* Finds the variables that a plant step names, and converts values to their units. */
#pragma once

#include "sim/fmi/fmu_setup.h"
#include "sim/scenario/yaml/fields.h"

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

/* A number, with or without a unit, in the variable's unit. */
bool parse_for_variable(const struct fmu_description *model, const struct fmu_variable *variable,
                        const char *text, long double *value, struct problem *problem);

/* A value of the variable's type, within its range. */
bool parse_setting(const struct fmu_description *model, const struct fmu_variable *variable,
                   const char *text, struct fmu_setting *setting, struct problem *problem);
