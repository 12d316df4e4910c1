#include "models/physics/dynamics.h"

#include <math.h>

#include "models/physics/shaft.h"

#define MAX_SPEED (SHAFT_MAX_RPM / 60.0 * RADIANS_PER_TURN)

/* In radians. */
struct progress {
    double travel, speed;
};

struct rotor rotor_default(void)
{
    return (struct rotor){.inertia = 1e-3, .max_torque = 1e9, .response_s = 5e-3};
}

static double breakaway_torque(const struct rotor *rotor)
{
    return fmax(rotor->stiction, rotor->coulomb_friction);
}

static double needed_torque(const struct rotor *rotor, double speed, double acceleration)
{
    const double friction = speed != 0 ? copysign(rotor->coulomb_friction, speed)
                                       : copysign(breakaway_torque(rotor), acceleration);
    const double torque = rotor->inertia * acceleration + rotor->load +
                          rotor->viscous_friction * speed +
                          (speed != 0 || fabs(acceleration) > 1e-3 ? friction : 0);

    return clamp_magnitude(torque, rotor->max_torque);
}

double rotor_needed_torque(const struct rotor *rotor, double speed, double acceleration)
{
    return needed_torque(rotor, RADIANS_PER_TURN * speed, RADIANS_PER_TURN * acceleration);
}

/* The drive compensates friction, load and the speed of a position by feed-forward. */
static double drive_torque(const struct rotor *rotor, const struct drive_set_point *demand,
                           int64_t time_ns, angle position, double speed)
{
    const double response_s = rotor->response_s;

    if (demand->kind == DEMAND_TORQUE) {
        return clamp_magnitude(demand->value, rotor->max_torque);
    }
    if (demand->kind == DEMAND_SPEED) {
        return needed_torque(rotor, speed, (RADIANS_PER_TURN * demand->value - speed) / response_s);
    }

    const double lag = RADIANS_PER_TURN * (angle_to_turns(demand->position - position) +
                                           demand->speed * ns_to_s(time_ns - demand->position_ns));
    const double excess_speed = speed - RADIANS_PER_TURN * demand->speed;

    return needed_torque(rotor, speed, (lag / response_s - 2 * excess_speed) / response_s);
}

double rotor_drive_torque(const struct rotor *rotor, const struct drive_set_point *demand,
                          int64_t time_ns, angle position, double speed)
{
    return drive_torque(rotor, demand, time_ns, position, RADIANS_PER_TURN * speed);
}

/* The exact solution of speed' = push - decay * speed over duration_s. */
static void advance(struct progress *progress, double push, double decay, double duration_s)
{
    const double x = decay * duration_s;
    const double first = x > 1e-5 ? -expm1(-x) / x : 1 - x / 2;
    const double second = x > 1e-5 ? (1 - first) / x : 0.5 - x / 6;
    const double acceleration = push - decay * progress->speed;

    progress->travel += duration_s * (progress->speed + acceleration * duration_s * second);
    progress->speed += acceleration * duration_s * first;
}

static double time_to_stop(double speed, double push, double decay)
{
    if (speed * push >= 0) {
        return INFINITY;
    }
    return decay > 0 ? log1p(-decay * speed / push) / decay : -speed / push;
}

struct knot rotor_step(const struct rotor *rotor, const struct drive_set_point *demand,
                       int64_t start_ns, angle position, double speed)
{
    struct progress progress = {0, speed * RADIANS_PER_TURN};
    const double torque =
        drive_torque(rotor, demand, start_ns, position, progress.speed) - rotor->load;
    const double decay = rotor->viscous_friction / rotor->inertia;
    double left_s = GRID_S;

    /* Friction changes its sign at a stop, so a step has up to two parts. */
    while (left_s > 0 && (progress.speed != 0 || fabs(torque) > breakaway_torque(rotor))) {
        const double direction = progress.speed != 0 ? progress.speed : torque;
        const double push =
            (torque - copysign(rotor->coulomb_friction, direction)) / rotor->inertia;
        const double stop_s = time_to_stop(progress.speed, push, decay);

        advance(&progress, push, decay, fmin(stop_s, left_s));
        progress.speed = stop_s <= left_s ? 0 : progress.speed;
        left_s -= stop_s;
    }
    progress.speed = clamp_magnitude(progress.speed, MAX_SPEED);
    progress.travel = clamp_magnitude(progress.travel, MAX_SPEED * GRID_S);
    return (struct knot){angle_from_turns(progress.travel / RADIANS_PER_TURN), speed,
                         progress.speed / RADIANS_PER_TURN};
}
