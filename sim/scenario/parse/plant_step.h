/* A plant step, as it was read. Reading it runs nothing of the FMU. */
#pragma once

#include "sim/fmi/fmu_setup.h"

struct plant_step {
    struct plant plant;
    struct fmu_setup fmu;
    const char *name;                            /* the FMU's, as it was written */
    const char *udp_addresses[MAX_PLANT_INPUTS]; /* by input, or NULL */
    int64_t timeout_ns, max_lag_ns;
};
