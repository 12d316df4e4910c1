/* The dictionary of a CANopen node from its EDS or DCF file. */
#pragma once

#include "models/device/device.h"

struct node_dictionary {
    struct device *device;
    enum od_abort (*written)(struct device *device, const struct od_write *write);
    struct node_value *values;
};

/* The number of TPDOs from 1800h on that the file describes, up to CO_MAX_TPDOS. */
size_t node_dictionary_tpdo_count(const struct slave_description *description);

/* Call after co_node_setup. The stack's objects take the file's defaults, and the file's other
 * objects are added as plain values. An error is left in the device's dictionary. */
void node_dictionary_build(struct node_dictionary *dictionary);
void node_dictionary_free(struct node_dictionary *dictionary);
