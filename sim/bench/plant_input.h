/* An input of a plant model that changes during the run: a set-point, or a drive's demand. */
#pragma once

#include "models/generic/cia402_motor.h"
#include "sim/bench/set_point_follower.h"

/* The first three are those of enum demand_kind. */
enum drive_signal {
    SIGNAL_TORQUE,
    SIGNAL_SPEED,
    SIGNAL_POSITION,
    SIGNAL_ENABLED
};

struct plant_input {
    bool is_from_drive;
    double value; /* in the unit of the model's variable; at first its start value */

    struct follow_setup set_point; /* its scale gives the variable's unit */
    struct set_point_count count;
    int64_t timeout_ns; /* 0 unless the set-point is coming */

    size_t device;
    enum drive_signal signal;
    double unit; /* what 1 means: N m, turns a second, or turns */
};

/* What a drive's control loop needs to know of the plant. */
struct plant_loop {
    const struct shaft *shaft;
    double period_s;    /* between two samples */
    double dead_time_s; /* until a sample has had its effect */
};

void plant_input_offer(struct plant_input *input, const struct set_point_message *source,
                       const struct event_sink *events, int64_t now_ns);
void plant_input_check_timeout(struct plant_input *input, const struct event_sink *events,
                               int64_t now_ns);

/* Call once a period. */
void plant_input_sample_drive(struct plant_input *input, const struct motor *motor,
                              const struct plant_loop *loop, int64_t now_ns);
