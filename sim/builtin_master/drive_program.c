#include "sim/builtin_master/drive_program.h"

#include <math.h>

#include "models/generic/cia402.h"

#define ACCELERATION 20 /* turns a second squared */

enum {
    SHUTDOWN = CIA402_ENABLE_VOLTAGE | CIA402_NO_QUICK_STOP,
    SWITCH_ON = SHUTDOWN | CIA402_SWITCH_ON,
    ENABLE_OPERATION = SWITCH_ON | CIA402_ENABLE_OPERATION,
    STATE_BITS = 0x6F
};

void drive_program_init(struct drive_program *program, const struct ec_master_slave *slave,
                        const struct device *device)
{
    const struct od *od = &device->od;

    *program = (struct drive_program){
        .statusword = image_find(slave, od, EC_ROLE_INPUTS, OD_ADDRESS(0x6041, 0)),
        .position = image_find(slave, od, EC_ROLE_INPUTS, OD_ADDRESS(0x6064, 0)),
        .controlword = image_find(slave, od, EC_ROLE_OUTPUTS, OD_ADDRESS(0x6040, 0)),
        .target = image_find(slave, od, EC_ROLE_OUTPUTS, OD_ADDRESS(0x607A, 0)),
        .mode = image_find(slave, od, EC_ROLE_OUTPUTS, OD_ADDRESS(0x6060, 0)),
        .counts = (double)device->config.counts};
}

static unsigned next_command(unsigned state, uint64_t previous)
{
    if (cia402_is_faulty(state)) {
        return previous & CIA402_FAULT_RESET ? 0 : CIA402_FAULT_RESET;
    }
    if (state == CIA402_SWITCHED_ON || state == CIA402_OPERATION_ENABLED) {
        return ENABLE_OPERATION;
    }
    return state == CIA402_READY_TO_SWITCH_ON ? SWITCH_ON : SHUTDOWN;
}

void drive_program_cycle(struct drive_program *program, double wanted, int64_t cycle_ns)
{
    const unsigned state = image_get(&program->statusword) & STATE_BITS;

    image_set(&program->mode, CIA402_CYCLIC_POSITION);
    image_set(&program->controlword, next_command(state, image_get(&program->controlword)));
    if (state != CIA402_OPERATION_ENABLED) {
        program->speed = program->ahead = 0;
        image_set(&program->target, image_get(&program->position));
        return;
    }
    program->speed += clamp_magnitude(wanted - program->speed, ACCELERATION * ns_to_s(cycle_ns));
    program->ahead += program->speed * program->counts * ns_to_s(cycle_ns);

    const int64_t step = llround(program->ahead);

    program->ahead -= (double)step;
    image_set(&program->target, image_get(&program->target) + (uint64_t)step);
}
