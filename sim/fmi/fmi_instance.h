/* Calls an FMU's library through the C interface of FMI 2 or FMI 3, for co-simulation. This runs
 * foreign code. The model's log goes to standard output. */
#pragma once

#include "sim/fmi/fmu_setup.h"

/* The type to which C lets any function be converted, and back. */
typedef void (*fmi_function)(void);

struct fmi_instance {
    const struct fmu_setup *setup;
    struct problem *problem; /* set by each function that returns false */
    void *library, *model;
    int64_t steps;
    fmi_function do_step, getter, setters[FMI_UNSUPPORTED];
};

/* Loads the library in the unpacked folder, and initialises the model with the settings. */
bool fmi_instance_start(struct fmi_instance *instance, const struct fmu_setup *setup,
                        const char *folder, struct problem *problem);

/* Sets the inputs, and makes the steps of one request. */
bool fmi_instance_advance(struct fmi_instance *instance, const double *inputs);
bool fmi_instance_output(struct fmi_instance *instance, double *output);

/* Only for a model that has not failed. */
void fmi_instance_end(struct fmi_instance *instance);
