/* --vary: finds the values of a parameter at which the verdict changes. */
#pragma once

#include "sim/commands/sweep/range.h"
#include "sim/commands/sweep/sweep_run.h"

/* Do not move it, because the options point to its setting. */
struct variation {
    struct range range;
    char setting[2 * VALUE_SIZE];
};

/* Adds the parameter to the options' settings, and checks the scenario with both ends. Reports what
 * is wrong, and returns the exit status. */
int vary_prepare(struct variation *variation, struct options *options);

/* Prints the table, and returns the exit status. */
int vary_run(struct variation *variation, struct sweep_run *batch);

/* vary_table.c */

void vary_table_print(const json_t *report);
