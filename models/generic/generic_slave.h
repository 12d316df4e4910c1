/* An EtherCAT slave that is built from a description. By itself it only holds values: outputs
 * arrive in its objects, and inputs come from them. A behaviour gives the objects a meaning. */
#pragma once

#include "models/device/ethercat_device.h"
#include "models/generic/description.h"

struct generic_slave;

/* Every hook is optional. They run on the bus path, so they must not allocate or log. */
struct generic_behaviour {
    /* The firmware starts. All objects are at their defaults. */
    void (*boot)(struct generic_slave *slave, int64_t now_ns);
    /* The AL state has changed. Outside OP, the mapped outputs are 0. */
    void (*entered)(struct generic_slave *slave, enum ec_state state, int64_t now_ns);
    /* In OP: the master's outputs are in their objects. */
    void (*outputs_arrived)(struct generic_slave *slave, int64_t now_ns);
    /* Updates the input objects: before they are latched, an SDO upload, or a look from outside.
     * The time of a latch can be earlier than that of the previous call. */
    void (*update)(struct generic_slave *slave, int64_t time_ns);
    /* After an SDO download or a `set` step. An abort code restores the previous value. */
    enum od_abort (*written)(struct generic_slave *slave, const struct od_write *write);
    /* Every EC_SUPERVISION_NS. */
    void (*supervise)(struct generic_slave *slave, int64_t now_ns);
};

/* A model's state starts with this. */
struct generic_slave {
    struct ethercat_device base;
    const struct generic_behaviour *behaviour;
    struct generic_storage *storage;
};

/* For model.set_defaults. */
void generic_slave_set_defaults(const struct model *model, struct device_config *config);

/* For model.build; `behaviour` may be NULL. Rows that the model has added before stay as they are,
 * and the description supplies the others, each with a field for od_get and od_set. Pointers from
 * od_find are valid from model.finish on. An error is left in device->od.error. */
void generic_slave_build(struct generic_slave *slave, const struct generic_behaviour *behaviour);

/* For model.missing_parts. A behaviour that stores parameters takes PART_STORE out. */
unsigned generic_slave_missing_parts(const struct device_config *config);

/* For model.leds. */
size_t generic_slave_leds(const struct device *device, int64_t now_ns, struct led *leds);

/* For model.release. */
void generic_slave_release(struct device *device);
