/* What the tables of CANopen faults share. */
#pragma once

#include "models/faults/common_keys.h"
#include "protocols/canopen/node/node.h"

/* Puts the fault into the node's slot that the kind's tag names. */
void canopen_fill_slot(const struct fault_kind *kind, struct device *device, struct fault *fault,
                       int64_t now_ns);

#define CANOPEN_SLOT(slot) .apply = canopen_fill_slot, .tag = (slot)
