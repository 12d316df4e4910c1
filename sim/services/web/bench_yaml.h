/* A plan as the `shafts` and `devices` of a scenario file. */
#pragma once

#include <stdio.h>

#include "sim/plan/plan.h"

/* The plan must be complete. */
bool bench_write_yaml(const struct plan *plan, FILE *out);
