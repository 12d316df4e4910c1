/* What the built-in master does with a drive (CiA 402): it enables it, turns it in cyclic position
 * mode, and resets its faults. */
#pragma once

#include "models/device/device.h"
#include "sim/builtin_master/process_image.h"

struct drive_program {
    struct image_entry statusword, position, controlword, target, mode;
    double counts;       /* a turn; 0 if the device is no drive */
    double speed, ahead; /* turns a second; counts that the target does not hold yet */
};

void drive_program_init(struct drive_program *program, const struct ec_master_slave *slave,
                        const struct device *device);

/* Sets the outputs of the next cycle. The speed goes towards `wanted`, in turns a second. */
void drive_program_cycle(struct drive_program *program, double wanted, int64_t cycle_ns);
