/* A drive's motor and its feedback, in counts. With a shaft, it drives that through its dynamics.
 * Without one, its actual values are the demanded ones. A plant model that moves the shaft asks
 * for the demand. */
#pragma once

#include "models/physics/shaft.h"

struct motor {
    struct shaft *shaft;
    int64_t counts; /* a turn */
    bool is_driving;
    double torque; /* N m, as demanded; NAN unless the torque is controlled */

    /* Of a stream of positions. */
    bool has_target;
    wide_int target;
    double target_speed; /* counts a second */
    int64_t target_ns;

    /* As for shaft_drive. */
    struct drive_set_point demand, fallback;
    int64_t fallback_ns;

    struct {
        double first_speed; /* turns a second */
        int64_t from_ns, until_ns;
    } stop; /* the latest */

    struct shaft own_shaft;
};

/* `shaft` is NULL, or has a trajectory. */
void motor_init(struct motor *motor, struct shaft *shaft, int64_t counts);

/* Takes the low 32 bits of the position that is due one cycle from now. */
void motor_follow_position(struct motor *motor, uint32_t position, int64_t cycle_ns,
                           int64_t now_ns);
void motor_follow_speed(struct motor *motor, double counts_per_s, int64_t now_ns);
void motor_follow_torque(struct motor *motor, double torque, int64_t now_ns);

/* Brakes to rest if it was driving, and then leaves the shaft alone. Returns when it is at rest. */
int64_t motor_stop(struct motor *motor, double counts_per_s2, int64_t now_ns);

/* Of a motor with a shaft. False if it neither drives, nor has braked within the last hold_ns. */
bool motor_demand(const struct motor *motor, int64_t time_ns, int64_t hold_ns,
                  struct drive_set_point *demand);

wide_int motor_position(const struct motor *motor, int64_t time_ns);
double motor_speed(const struct motor *motor, int64_t time_ns);
double motor_torque(const struct motor *motor, int64_t time_ns);

/* Where the control loop should be at that time, between two targets. */
wide_int motor_demanded_position(const struct motor *motor, int64_t cycle_ns, int64_t time_ns);
