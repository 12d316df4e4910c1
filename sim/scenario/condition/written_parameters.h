/* Remembers how the master has set a device up, to tell whether that is back after a restart. */
#pragma once

#include "models/device/device.h"

struct object_value {
    uint32_t address;
    int64_t value;
};

/* The objects that the master had set when it first started the device. */
struct written_parameters {
    bool started;
    bool complete; /* later writes no longer count */
    size_t count;
    struct object_value objects[OD_MAX_ROWS];
};

/* The relation between the position and the shaft while the device ran. */
struct position_record {
    bool exists;
    int64_t boot_ns, lost_turns;
    struct position_rule rule;
};

struct device_setup {
    struct written_parameters configuration;
    struct position_record latest, before_restart;
};

/* Call with each event of the device. */
void device_setup_on_event(struct device_setup *setup, const struct device *device,
                           const struct event *event);

/* The first object that has another value now, or NULL. */
const struct object_value *configuration_find_change(const struct written_parameters *configuration,
                                                     const struct device *device);

enum position_change {
    POSITION_KEPT,
    POSITION_DIRECTION_CHANGED,
    POSITION_SCALING_CHANGED,
    POSITION_MOVED
};

/* For a device that has power and has run. Gives the position as it is, and as it should be. */
enum position_change position_compare(const struct device_setup *setup, struct device *device,
                                      angle tolerance, int64_t now_ns, int64_t *actual,
                                      int64_t *expected);
