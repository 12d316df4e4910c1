/* A rigid rotor under a drive, a load and friction, and the drive's control loop. */
#pragma once

#include "models/physics/trajectory.h"

/* In SI units: kg m2, N m s/rad, N m, s. */
struct rotor {
    double inertia;
    double viscous_friction, coulomb_friction;
    double stiction;   /* the breakaway torque; at least the Coulomb friction */
    double load;       /* against the positive direction, also at rest */
    double max_torque; /* of the drive */
    double response_s; /* the time constant of its control loop */
};

enum demand_kind {
    DEMAND_TORQUE,
    DEMAND_SPEED,
    DEMAND_POSITION
};

/* What the drive is asked for: N m, turns a second, or an angle. */
struct drive_set_point {
    enum demand_kind kind;
    double value;
    angle position;
    double speed;        /* in turns a second, of a position that moves */
    int64_t position_ns; /* when it passes `position` */
};

struct rotor rotor_default(void);

/* The torque that a motion takes, up to the drive's limit. It is given in turns and seconds. */
double rotor_needed_torque(const struct rotor *rotor, double speed, double acceleration);

/* What the drive's control loop gives for a demand, at that angle and speed. */
double rotor_drive_torque(const struct rotor *rotor, const struct drive_set_point *demand,
                          int64_t time_ns, angle position, double speed);

/* One step of the grid from the state at start_ns. The knot's value is the travel. */
struct knot rotor_step(const struct rotor *rotor, const struct drive_set_point *demand,
                       int64_t start_ns, angle position, double speed);
