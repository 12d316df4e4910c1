/* What the CANopen devices have in common. */
#pragma once

#include "models/device/device.h"
#include "protocols/canopen/node/node.h"

/* The defaults of the keys that every node takes. */
void device_set_node_defaults(struct device_config *config);

/* Joins the device and its node, and adds the stack's rows. The profile's hooks get the device. */
void device_set_up_node(struct device *device, struct co_node *node,
                        const struct co_profile *profile);
