/* Finds the devices, shafts, objects and faults that steps name. It keeps what is costly to find
 * out. */
#pragma once

#include "models/faults/kind.h"
#include "sim/bench/plan.h"
#include "sim/scenario/fields.h"

struct census {
    const struct plan *plan;
    const char *const *doubtful; /* devices whose error has been reported; ends with NULL */
    bool has_bus[2];             /* by enum bus_kind */
    size_t shell_checks;         /* command lines that the shell has parsed */

    /* A plan has no dictionaries, so devices are made for the question. */
    struct shaft shaft;
    struct census_device {
        size_t number;
        struct device *device;
    } devices[16];
};

/* It must stay in place. */
void census_init(struct census *census, const struct plan *plan, const char *const *doubtful);
void census_release(struct census *census);

/* Whether the device's object at that address is a number. True for a device that cannot be made,
 * as that is reported elsewhere. */
bool census_has_number(struct census *census, size_t device, uint32_t address);

/* Leaves *number alone if the field is absent. Returns false if it names no device. */
bool take_device(const struct census *census, struct fields *fields, size_t *number);

/* Where one device is needed and none was named: the only one. Otherwise fails. */
bool need_device(const struct census *census, struct fields *fields, size_t *number);

void take_shaft(const struct census *census, struct fields *fields, size_t *number);

bool has_fault_kind(const struct device_config *config, const char *name);

/* The device's kind of fault that the field names; or NULL. */
const struct fault_kind *take_fault_kind(struct fields *fields, const char *key,
                                         const struct device_config *config);
