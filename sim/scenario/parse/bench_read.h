/* Reads the sections of a file that describe shafts and devices. */
#pragma once

#include "sim/scenario/parse/scenario.h"

/* A shaft that an earlier file has described stays as it is. */
void read_shafts(struct scenario *scenario, struct fields *top, struct plan *plan);
void read_timing(struct fields *top, struct plan *plan);
void read_devices(struct scenario *scenario, struct fields *top, struct plan *plan);

/* Keys take any letter case and names do not, so 'Shaft' without a device is an error. */
void check_misspelt_shaft(struct scenario *scenario, const struct plan *plan);
