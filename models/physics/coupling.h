/* The coupling from a shaft to an encoder's rotor: a gear, backlash, and a spring that can slip
 * or break. The rotor puts no load on the shaft. */
#pragma once

#include "models/physics/fault_history.h"
#include "models/physics/shaft.h"

/* Above this, the grid could not show the ringing. */
#define COUPLING_MAX_HERTZ 1000

/* In SI units and radians. Without stiffness the coupling is rigid; a limit of 0 is none. */
struct coupling_setup {
    int64_t gear_numerator, gear_denominator; /* turns of the encoder to turns of the shaft */
    double backlash;
    double stiffness, damping_ratio, inertia, drag;
    double slip_torque, break_torque;
};

struct coupling_state {
    double speed; /* of the rotor */
    double twist; /* of the spring, with the backlash */
    bool broken;
};

struct coupling {
    struct coupling_state states[2 * TRAJECTORY_REWIND];
    struct coupling_setup setup;
    const struct shaft *shaft;
    const struct defect_history *defects;
    bool is_rigid_one_to_one;
    struct trajectory *lead; /* of the rotor over the gear's output; NULL if it is always 0 */
};

double coupling_hertz(const struct coupling_setup *setup);

/* Call it before time moves. `trajectory` is zeroed memory if one is needed, else NULL. */
void coupling_init(struct coupling *coupling, const struct coupling_setup *setup,
                   struct shaft *shaft, struct trajectory *trajectory,
                   const struct defect_history *defects);

/* At the gear's output: what a perfect encoder on a perfect coupling would see. */
angle coupling_input_angle(const struct coupling *coupling, int64_t time_ns);
double coupling_input_speed(const struct coupling *coupling, int64_t time_ns);

/* Of the encoder's rotor. Speeds are in turns a second. */
angle coupling_angle(const struct coupling *coupling, int64_t time_ns);
double coupling_speed(const struct coupling *coupling, int64_t time_ns);

/* The present slip with now_ns as its origin, so that a change then causes no jump. */
struct coupling_slip coupling_slip_at(const struct coupling *coupling, int64_t now_ns);

/* Whether the break torque was exceeded. Valid for the last TRAJECTORY_REWIND knots. */
bool coupling_is_broken(const struct coupling *coupling, int64_t time_ns);
