/* What the two tables of EtherCAT faults share. */
#pragma once

#include "models/faults/common_keys.h"
#include "protocols/ethercat/slave/slave.h"

/* The `apply` of a kind whose tag is an enum ec_fault. */
void ethercat_fault_apply(const struct fault_kind *kind, struct device *device, struct fault *fault,
                          int64_t now_ns);

/* The members of such a kind, after its name. */
#define SLAVE_FAULT(slot) .apply = ethercat_fault_apply, .tag = (slot)
