/* Configures the built-in masters as a PLC tool would from the devices' description files. Only
 * here do they read the devices directly, before power-on. */
#pragma once

#include "sim/builtin_master/builtin_master.h"

/* The masters' arrays must be allocated, and zeroed. Returns false when out of memory. */
bool builtin_master_configure(struct builtin_master *builtin);
