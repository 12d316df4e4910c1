/* All that is needed to run an FMU. It has no pointers, as it goes to another process. */
#pragma once

#include <limits.h>

#include "sim/bench/plant.h"
#include "sim/formats/fmu_description.h"

#define MAX_FMU_SETTINGS 256

struct fmu_signal {
    char name[64]; /* for messages; it may be cut */
    uint32_t reference;
    enum fmi_type type;
};

/* A parameter, or the first value of an input. */
struct fmu_setting {
    struct fmu_signal signal;
    bool is_input;
    long double number;
    char text[256];
};

struct fmu_setup {
    char path[PATH_MAX];
    struct fmu_identity identity;
    double start_s, tolerance; /* without a tolerance, 0 */
    double step_s;
    int64_t steps_per_request;
    struct fmu_signal output;
    size_t input_count; /* of those that come with each request */
    struct fmu_signal inputs[MAX_PLANT_INPUTS];
    size_t setting_count;
    struct fmu_setting settings[MAX_FMU_SETTINGS];
};
