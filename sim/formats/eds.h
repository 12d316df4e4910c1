/* EDS files (CiA 306), which CANopen tools import. */
#pragma once

#include <stdio.h>

#include "models/device/device.h"
#include "sim/formats/eds_file.h"

/* The device's dictionary must be at its defaults. */
void eds_write(const struct device *device, FILE *out);

/* Takes the identity, and the device type into `config`. Warns if that is no encoder's. What the
 * file lacks stays as it is, except the serial number, which becomes 0. */
bool eds_read(const struct eds_file *file, struct identity *identity, struct device_config *config,
              struct problem *problem);

/* What a DCF says of the node's place on the bus; 0 where it says nothing. */
struct eds_commissioning {
    int64_t node, bitrate;
};

bool eds_find_commissioning(const struct eds_file *file, struct eds_commissioning *commissioning,
                            struct problem *problem);

/* Whether the entry is a DCF's value for an object, and for which. */
bool eds_is_configured_value(const struct eds_file *file, const struct eds_entry *entry,
                             uint32_t *address);

/* The identity and the whole dictionary of an encoder, or NULL. A DCF's values replace the
 * defaults. Each address occurs once, in order, and a number's default has 8 bytes. */
struct slave_description *eds_describe(const char *path, struct eds_commissioning *commissioning,
                                       struct problem *problem);
