/* The part of the project that describes the EtherCAT line: its tree, its SyncManagers, its images.
 */
#pragma once

#include "sim/builtin_master/builtin_master.h"

/* Appends the device to the master's slaves. Returns NULL when out of memory. */
struct ec_master_slave *ethercat_project_add(struct builtin_master *builtin,
                                             const struct device *device);

/* For `copy-inputs`, once all slaves are added. Returns false when out of memory. */
bool ethercat_project_list_bits(struct builtin_master *builtin);
