/* --random: tries sequences of faults until one fails, shrinks it, and writes it as a scenario. */
#pragma once

#include "sim/commands/sweep/output_path.h"
#include "sim/commands/sweep/scenario_template.h"
#include "sim/commands/sweep/sweep_run.h"
#include "sim/setup/setup.h"

/* Do not move or copy it. A zeroed one can be released. */
struct random_sweep {
    struct fault_pool pool;
    struct setup setup;
    struct output_path destination;
    struct scenario_template for_runs, for_file;
};

/* The scenario has been checked. */
bool random_sweep_prepare(struct random_sweep *sweep, const struct options *options,
                          struct problem *problem);

/* Prints what it has found, and returns the exit status. */
int random_sweep_run(struct random_sweep *sweep, struct sweep_run *batch);
void random_sweep_release(struct random_sweep *sweep);

/* rerun_command.c */

/* It tests `path`, with those of the sweep's options that affect a verdict. */
json_t *rerun_command(const char *path, const struct options *options);
