#include "models/generic/cia402_motor.h"

#include <math.h>

#define MAX_TURNS_PER_S (SHAFT_MAX_RPM / 60.0)
#define LONGEST_STOP_S 3600

/* A steady motion goes on for so many cycles without a new target. */
#define EXTRAPOLATED_CYCLES 10

static bool has_shaft(const struct motor *motor)
{
    return motor->shaft != &motor->own_shaft;
}

static double turns_per_s(const struct motor *motor, double counts_per_s)
{
    return clamp_magnitude(counts_per_s / (double)motor->counts, MAX_TURNS_PER_S);
}

void motor_init(struct motor *motor, struct shaft *shaft, int64_t counts)
{
    shaft_init(&motor->own_shaft, 0, 0, NULL);
    motor->shaft = shaft ? shaft : &motor->own_shaft;
    motor->counts = counts;
    motor->torque = NAN;
    motor->stop.until_ns = INT64_MIN;
}

static void drive_shaft(struct motor *motor, int64_t now_ns, const struct drive_set_point *demand,
                        const struct drive_set_point *fallback, int64_t fallback_ns)
{
    motor->demand = *demand;
    motor->fallback = *fallback;
    motor->fallback_ns = fallback_ns;
    if (!shaft_has_plant(motor->shaft)) {
        shaft_drive(motor->shaft, now_ns, demand, fallback, fallback_ns);
    }
}

static void begin_demand(struct motor *motor, bool is_position, double torque)
{
    motor->is_driving = true;
    motor->has_target = is_position;
    motor->torque = torque;
}

/* Targets are whole cycles apart, however the frames jitter. */
static double speed_between_targets(const struct motor *motor, int32_t step, int64_t cycle_ns,
                                    int64_t now_ns)
{
    const int64_t cycles = max_i64((now_ns - motor->target_ns + cycle_ns / 2) / cycle_ns, 1);

    return motor->has_target ? step / ns_to_s(cycles * cycle_ns) : 0;
}

static void interpolate(struct motor *motor, bool is_steady, int64_t cycle_ns)
{
    const int64_t beyond_ns = is_steady ? EXTRAPOLATED_CYCLES * cycle_ns : 0;
    const struct drive_set_point moving = {.kind = DEMAND_POSITION,
                                           .position =
                                               angle_from_ratio(motor->target, motor->counts),
                                           .speed = turns_per_s(motor, motor->target_speed),
                                           .position_ns = motor->target_ns + cycle_ns};
    const struct drive_set_point holding = {
        .kind = DEMAND_POSITION,
        .position = moving.position + angle_from_turns(moving.speed * ns_to_s(beyond_ns))};

    drive_shaft(motor, motor->target_ns, &moving, &holding, moving.position_ns + beyond_ns);
}

void motor_follow_position(struct motor *motor, uint32_t position, int64_t cycle_ns, int64_t now_ns)
{
    const wide_int from = motor->has_target ? motor->target : motor_position(motor, now_ns);
    const int32_t step = (int32_t)(position - (uint32_t)from);
    const double speed = speed_between_targets(motor, step, cycle_ns, now_ns);
    const bool is_steady = fabs(speed - motor->target_speed) < fabs(motor->target_speed);

    if (!has_shaft(motor) && !motor->has_target) {
        shaft_ramp(motor->shaft, now_ns, 0, 0);
    }
    begin_demand(motor, true, NAN);
    motor->target = from + step;
    motor->target_speed = speed;
    motor->target_ns = now_ns;
    if (has_shaft(motor)) {
        interpolate(motor, is_steady, cycle_ns);
    } else {
        shaft_place(motor->shaft, now_ns, angle_from_ratio(motor->target, motor->counts));
    }
}

void motor_follow_speed(struct motor *motor, double counts_per_s, int64_t now_ns)
{
    const struct drive_set_point demand = {.kind = DEMAND_SPEED,
                                           .value = turns_per_s(motor, counts_per_s)};

    begin_demand(motor, false, NAN);
    if (has_shaft(motor)) {
        drive_shaft(motor, now_ns, &demand, &demand, TIME_NEVER);
    } else {
        shaft_ramp(motor->shaft, now_ns, llround(demand.value * 60 * MICRO_RPM), 0);
    }
}

void motor_follow_torque(struct motor *motor, double torque, int64_t now_ns)
{
    const struct drive_set_point demand = {.kind = DEMAND_TORQUE, .value = torque};

    begin_demand(motor, false, clamp_magnitude(torque, motor->shaft->rotor.max_torque));
    if (has_shaft(motor)) {
        drive_shaft(motor, now_ns, &demand, &demand, TIME_NEVER);
    } else {
        shaft_ramp(motor->shaft, now_ns, 0, 0);
    }
}

int64_t motor_stop(struct motor *motor, double counts_per_s2, int64_t now_ns)
{
    if (!motor->is_driving) {
        return now_ns;
    }

    const double speed = shaft_speed(motor->shaft, now_ns);
    const double over_s = fabs(speed) * (double)motor->counts / counts_per_s2;
    const int64_t over_ns = llround(fmin(over_s, LONGEST_STOP_S) * NS_PER_S);

    motor->is_driving = motor->has_target = false;
    motor->torque = NAN;
    motor->stop.first_speed = speed;
    motor->stop.from_ns =
        shaft_has_plant(motor->shaft) ? now_ns : shaft_ramp(motor->shaft, now_ns, 0, over_ns);
    motor->stop.until_ns = motor->stop.from_ns + over_ns;
    return motor->stop.until_ns;
}

bool motor_demand(const struct motor *motor, int64_t time_ns, int64_t hold_ns,
                  struct drive_set_point *demand)
{
    const int64_t until_ns = motor->stop.until_ns;

    if (motor->is_driving) {
        *demand = time_ns < motor->fallback_ns ? motor->demand : motor->fallback;
        return true;
    }
    *demand = (struct drive_set_point){.kind = DEMAND_SPEED};
    if (time_ns < until_ns) {
        const int64_t left_ns = until_ns - time_ns;

        demand->value = motor->stop.first_speed * (double)left_ns /
                        (double)max_i64(until_ns - motor->stop.from_ns, left_ns);
    }
    return time_ns - hold_ns < until_ns;
}

wide_int motor_position(const struct motor *motor, int64_t time_ns)
{
    const angle position = shaft_angle(motor->shaft, time_ns);
    const wide_int within_turn = (wide_int)(uint64_t)position * motor->counts + ANGLE_TURN / 2;

    return (position >> 64) * motor->counts + (within_turn >> 64);
}

double motor_speed(const struct motor *motor, int64_t time_ns)
{
    return !has_shaft(motor) && motor->has_target
               ? motor->target_speed
               : shaft_speed(motor->shaft, time_ns) * (double)motor->counts;
}

double motor_torque(const struct motor *motor, int64_t time_ns)
{
    if (!isnan(motor->torque)) {
        return motor->torque;
    }
    if (!has_shaft(motor) || !motor->is_driving) {
        return 0;
    }

    const double speed = shaft_speed(motor->shaft, time_ns);
    const double before = shaft_speed(motor->shaft, time_ns - NS_PER_MS);

    return rotor_needed_torque(&motor->shaft->rotor, speed, (speed - before) / ns_to_s(NS_PER_MS));
}

wide_int motor_demanded_position(const struct motor *motor, int64_t cycle_ns, int64_t time_ns)
{
    if (!has_shaft(motor) || !motor->has_target) {
        return motor_position(motor, time_ns);
    }

    const int64_t left_ns = max_i64(motor->target_ns + cycle_ns - time_ns, 0);

    return motor->target - llround(motor->target_speed * ns_to_s(left_ns));
}
