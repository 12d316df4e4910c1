/* EDS files (CiA 306), which CANopen tools import. */
#pragma once

#include <stdio.h>

#include "models/device/device.h"
#include "sim/util/problem.h"

/* The device's dictionary must be at its defaults. */
void eds_write(const struct device *device, FILE *out);

/* Takes the vendor, the product, the revision and the device type. Warns if that is no encoder's.
 */
bool eds_read(const char *path, struct device_config *config, struct problem *problem);

/* What a DCF says of the node's place on the bus; 0 where it says nothing. */
struct eds_commissioning {
    int64_t node, bitrate;
};

/* The identity and the whole dictionary of an encoder, or NULL. A DCF's values replace the
 * defaults. Each address occurs once, in order, and a number's default has 8 bytes. */
struct slave_description *eds_describe(const char *path, struct eds_commissioning *commissioning,
                                       struct problem *problem);
