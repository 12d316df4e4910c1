/* Configures the built-in masters as a PLC tool would from the devices' description files. This is
 * their only look at the devices, and it comes before those have power. */
#pragma once

#include "sim/builtin_master/builtin_master.h"

/* The masters' arrays must be allocated, and zeroed. */
void builtin_master_configure(struct builtin_master *builtin);
