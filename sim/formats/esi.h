/* ESI files (EtherCAT slave information), which PLC tools import. */
#pragma once

#include <stdio.h>

#include "models/device/device.h"
#include "sim/util/problem.h"

static inline const char *esi_sm_name(unsigned number)
{
    static const char *const names[EC_SM_COUNT] = {"MBoxOut", "MBoxIn", "Outputs", "Inputs"};

    return names[number];
}

/* The device's dictionary must be at its defaults. Returns false when out of memory. */
bool esi_write(const struct device *device, FILE *out);

/* Takes the identity, the device type, the SyncManagers and the CoE services of the file's device
 * with the config's product code, in its highest revision; or of its only product. Warns if that is
 * no encoder. */
bool esi_read(const char *path, struct device_config *config, struct problem *problem);
