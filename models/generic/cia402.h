/* A drive (CiA 402): a generic slave that maps the controlword and the statusword. */
#pragma once

#include "models/faults/kind.h"
#include "models/generic/cia402_motor.h"
#include "models/generic/cia402_state.h"
#include "models/generic/generic_slave.h"
#include "models/generic/profile_objects.h"

#define DRIVE_DEFAULT_COUNTS (1 << 20)

struct drive {
    struct generic_slave slave;
    struct profile_objects objects;
    const struct fault *fault; /* drive-fault, while it is in force */

    enum cia402_state state;
    enum cia402_mode mode;
    unsigned controlword; /* the latest */
    int64_t at_rest_ns;   /* the end of the latest stop */
    int64_t outputs_ns, cycle_ns;
    int64_t homing_ends_ns; /* TIME_NEVER unless it is homing */
    bool is_homed;
    uint32_t position_shift; /* 6064h less the motor's position */
    struct motor motor;
};

bool is_drive(const struct device_config *config);

/* For the hooks of struct model. */
void drive_build(struct device *device);
void drive_power_changes(struct device *device, bool on, int64_t now_ns);

extern const struct fault_kind drive_faults[];
