/* The objects to which a device profile gives a meaning, in a dictionary that comes from a file. */
#pragma once

#include "models/device/device.h"

#define MAX_PROFILE_OBJECTS 32

/* Objects are numbered by their place in the profile's table. */
struct profile_objects {
    struct device *device;
    /* For the rows that the file lacks. The file's own rows have their device's hook. */
    enum od_abort (*written)(struct device *device, const struct od_write *write);
    const struct od_row *rows[MAX_PROFILE_OBJECTS];
    int64_t values[MAX_PROFILE_OBJECTS]; /* of the rows that the file lacks */
};

/* Call after the last row of the file is added. It adds the rows of `table` that are missing, and
 * hides them if the file has a dictionary, since the real device lacks them then. The device
 * computes a row that `table` has as read-only, unless it is OD_SETTABLE there. */
void profile_objects_add(struct profile_objects *objects, const struct od_row *table, size_t count);

/* For its default and its flags, while the device is built. */
struct od_row *profile_row(const struct profile_objects *objects, size_t number);

static inline int64_t profile_get(const struct profile_objects *objects, size_t number)
{
    return od_get(&objects->device->od, objects->rows[number]);
}

static inline void profile_set(const struct profile_objects *objects, size_t number, int64_t value)
{
    od_set(&objects->device->od, objects->rows[number], value);
}

/* Limits the value to the object's type, where profile_set would wrap it. */
void profile_set_saturated(const struct profile_objects *objects, size_t number, int64_t value);
