/* Finds the devices, shafts, objects and faults that steps name, with a cache. */
#pragma once

#include "models/faults/kind.h"
#include "sim/plan/plan.h"
#include "sim/scenario/yaml/fields.h"

struct bench_lookup {
    const struct plan *plan;
    const char *const *invalid_devices; /* devices whose error has been reported; ends with NULL */
    bool has_bus[2];                    /* by enum bus_kind */
    size_t shell_checks;                /* command lines that the shell has parsed */

    /* A plan has no dictionaries, so devices are made for the question. */
    struct shaft shaft;
    struct cached_device {
        size_t number;
        struct device *device;
    } devices[16];
};

/* It must stay in place. */
void bench_lookup_init(struct bench_lookup *lookup, const struct plan *plan,
                       const char *const *invalid_devices);
void bench_lookup_release(struct bench_lookup *lookup);

/* A copy of the device that is on no bus, valid until the next call. NULL if it cannot be made. */
struct device *bench_lookup_device(struct bench_lookup *lookup, size_t device);

/* Leaves *number alone if the field is absent. Returns false if it names no device. */
bool take_device(const struct bench_lookup *lookup, struct fields *fields, size_t *number);

/* Where one device is needed and none was named: the only one. Otherwise fails. */
bool need_device(const struct bench_lookup *lookup, struct fields *fields, size_t *number);

void take_shaft(const struct bench_lookup *lookup, struct fields *fields, size_t *number);

bool has_fault_kind(const struct device_config *config, const char *name);

/* The device's kind of fault that the field names; or NULL. */
const struct fault_kind *take_fault_kind(struct fields *fields, const char *key,
                                         const struct device_config *config);

/* Takes a value for an object: a whole number up to `max`, or for a REAL the bits of a decimal one.
 * `row` may be NULL. */
bool take_object_value(struct fields *fields, const char *key, const struct od_row *row,
                       int64_t max, int64_t *value);

/* NULL if the object is missing, or the device is ANY_DEVICE or cannot be made. */
const struct od_row *bench_lookup_row(struct bench_lookup *lookup, size_t device, uint32_t address);
