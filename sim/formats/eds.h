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
