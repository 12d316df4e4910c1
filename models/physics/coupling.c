#include "models/physics/coupling.h"

#include <math.h>

enum {
    SUBSTEPS = 10
};

#define MILLION 1000000
#define SUBSTEP_NS (GRID_NS / SUBSTEPS)
#define SUBSTEP_S (GRID_S / SUBSTEPS)

double coupling_hertz(const struct coupling_setup *setup)
{
    return sqrt(setup->stiffness / setup->inertia) / RADIANS_PER_TURN;
}

angle coupling_input_angle(const struct coupling *coupling, int64_t time_ns)
{
    const struct coupling_setup *setup = &coupling->setup;
    const angle geared = shaft_angle(coupling->shaft, time_ns) * setup->gear_numerator;

    return setup->gear_denominator == 1 ? geared : floor_divide(geared, setup->gear_denominator);
}

double coupling_input_speed(const struct coupling *coupling, int64_t time_ns)
{
    return shaft_speed(coupling->shaft, time_ns) * (double)coupling->setup.gear_numerator /
           (double)coupling->setup.gear_denominator;
}

static double spring_torque(const struct coupling_setup *setup, struct coupling_state *state,
                            double input_speed)
{
    const double play = setup->backlash / 2;
    const double damping = 2 * setup->damping_ratio * sqrt(setup->stiffness * setup->inertia);

    if (setup->slip_torque > 0) {
        state->twist = clamp_magnitude(state->twist, play + setup->slip_torque / setup->stiffness);
    }

    const double strain = state->twist - clamp_magnitude(state->twist, play);
    double torque = setup->stiffness * strain + damping * (input_speed - state->speed);

    torque = play > 0 && strain == 0 ? 0 : torque;
    torque = setup->slip_torque > 0 ? clamp_magnitude(torque, setup->slip_torque) : torque;
    state->broken |= setup->break_torque > 0 && fabs(torque) > setup->break_torque;
    return state->broken ? 0 : torque;
}

/* Leapfrog integration, which conserves the energy of the spring.
 * Returns what the rotor has gained on the input. */
static double elastic_substep(const struct coupling_setup *setup, struct coupling_state *state,
                              double input_speed)
{
    const double first_half = (state->speed - input_speed) * SUBSTEP_S / 2;

    state->twist -= first_half;
    state->speed += spring_torque(setup, state, input_speed) / setup->inertia * SUBSTEP_S;
    state->speed -= clamp_magnitude(state->speed, setup->drag / setup->inertia * SUBSTEP_S);

    const double second_half = (state->speed - input_speed) * SUBSTEP_S / 2;

    state->twist -= second_half;
    return first_half + second_half;
}

/* The rotor stands until the backlash is taken up. */
static double rigid_substep(const struct coupling_setup *setup, struct coupling_state *state,
                            double input_speed)
{
    const double before = state->twist;

    state->twist = clamp_magnitude(before + input_speed * SUBSTEP_S, setup->backlash / 2);
    return before - state->twist;
}

static struct knot integrate(void *owner, int64_t number, const struct knot *before)
{
    struct coupling *coupling = owner;
    const struct coupling_setup *setup = &coupling->setup;
    const int64_t start_ns = (number - 1) * GRID_NS;
    struct coupling_state state =
        coupling->states[(size_t)(number - 1) % COUNT_OF(coupling->states)];
    const double first_speed = state.speed / RADIANS_PER_TURN;
    double gain = 0;

    for (int64_t i = 0; i < SUBSTEPS; i++) {
        const double input_speed =
            RADIANS_PER_TURN *
            coupling_input_speed(coupling, start_ns + i * SUBSTEP_NS + SUBSTEP_NS / 2);

        gain +=
            (setup->stiffness > 0 ? elastic_substep : rigid_substep)(setup, &state, input_speed);
    }
    coupling->states[(size_t)number % COUNT_OF(coupling->states)] = state;
    gain /= RADIANS_PER_TURN;

    struct knot knot = {before->value + angle_from_turns(gain), gain / GRID_S, gain / GRID_S};

    /* The input's speed may jump at a point of the grid, so it is taken just inside. */
    if (setup->stiffness > 0) {
        knot.first_speed = first_speed - coupling_input_speed(coupling, start_ns + 1);
        knot.last_speed =
            state.speed / RADIANS_PER_TURN - coupling_input_speed(coupling, start_ns + GRID_NS - 1);
    }
    return knot;
}

void coupling_init(struct coupling *coupling, const struct coupling_setup *setup,
                   struct shaft *shaft, struct trajectory *trajectory,
                   const struct defect_history *defects)
{
    *coupling =
        (struct coupling){.shaft = shaft, .defects = defects, .setup = *setup, .lead = trajectory};
    coupling->is_rigid_one_to_one =
        !trajectory && setup->gear_numerator == 1 && setup->gear_denominator == 1;
    coupling->states[0].speed = RADIANS_PER_TURN * coupling_input_speed(coupling, 0);
    if (trajectory) {
        trajectory->step = integrate;
        trajectory->owner = coupling;
        trajectory->next = shaft->dependents;
        shaft->dependents = trajectory;
    }
}

/* Where the rotor would be without any defect. */
static angle drive_angle(const struct coupling *coupling, int64_t time_ns)
{
    const angle input = coupling_input_angle(coupling, time_ns);

    if (!coupling->lead || time_ns <= 0) {
        return input;
    }
    return input +
           trajectory_value(coupling->lead, max_i64(time_ns, trajectory_oldest_ns(coupling->lead)));
}

static double drive_speed(const struct coupling *coupling, int64_t time_ns)
{
    const double input = coupling_input_speed(coupling, time_ns);

    if (!coupling->lead || time_ns <= trajectory_oldest_ns(coupling->lead)) {
        return input;
    }
    return input + trajectory_speed(coupling->lead, time_ns);
}

/* A loose rotor coasts against the drag of its bearings. Returns its speed. */
static double coast(const struct coupling_setup *setup, const struct coupling_slip *slip,
                    int64_t time_ns, double *turns)
{
    const double braking = setup->drag / setup->inertia / RADIANS_PER_TURN;
    const double elapsed_s = (double)(time_ns - slip->since_ns) / NS_PER_S;
    const bool stands = braking > 0 && braking * elapsed_s >= fabs(slip->speed);
    const double speed = stands ? 0 : slip->speed - copysign(braking, slip->speed) * elapsed_s;

    *turns = (slip->speed + speed) / 2 * (stands ? fabs(slip->speed) / braking : elapsed_s);
    return speed;
}

__attribute__((noinline)) static angle rotor_angle(const struct coupling *coupling, int64_t time_ns)
{
    const struct coupling_slip *slip = &defects_at(coupling->defects, time_ns)->slip;
    double turns = 0;

    if (!slip->disturbed) {
        return drive_angle(coupling, time_ns);
    }
    if (slip->broken) {
        coast(&coupling->setup, slip, time_ns, &turns);
        return slip->rotor + angle_from_turns(turns);
    }

    const angle travel = drive_angle(coupling, time_ns) - slip->drive;
    const int64_t kept_ppm = MILLION - slip->slip_ppm;

    /* In two parts, so that it is exact and cannot overflow. */
    return slip->rotor + travel / MILLION * kept_ppm + travel % MILLION * kept_ppm / MILLION;
}

__attribute__((noinline)) static double rotor_speed(const struct coupling *coupling,
                                                    int64_t time_ns)
{
    const struct coupling_slip *slip = &defects_at(coupling->defects, time_ns)->slip;
    double turns = 0;

    if (slip->broken) {
        return coast(&coupling->setup, slip, time_ns, &turns);
    }
    return drive_speed(coupling, time_ns) * (1 - (double)slip->slip_ppm / MILLION);
}

/* That is usual, and takes few instructions. */
static bool is_direct(const struct coupling *coupling)
{
    return coupling->is_rigid_one_to_one && coupling->defects->count == 0;
}

angle coupling_angle(const struct coupling *coupling, int64_t time_ns)
{
    return is_direct(coupling) ? shaft_angle(coupling->shaft, time_ns)
                               : rotor_angle(coupling, time_ns);
}

double coupling_speed(const struct coupling *coupling, int64_t time_ns)
{
    return is_direct(coupling) ? shaft_speed(coupling->shaft, time_ns)
                               : rotor_speed(coupling, time_ns);
}

struct coupling_slip coupling_slip_at(const struct coupling *coupling, int64_t now_ns)
{
    struct coupling_slip slip = defects_at(coupling->defects, now_ns)->slip;

    slip.disturbed = true;
    slip.since_ns = now_ns;
    slip.drive = drive_angle(coupling, now_ns);
    slip.rotor = coupling_angle(coupling, now_ns);
    slip.speed = coupling_speed(coupling, now_ns);
    return slip;
}

bool coupling_is_broken(const struct coupling *coupling, int64_t time_ns)
{
    if (!coupling->lead) {
        return false;
    }
    trajectory_extend(coupling->lead, time_ns);

    const int64_t number = max_i64(time_ns / GRID_NS, coupling->lead->last - TRAJECTORY_REWIND);

    return coupling->states[(size_t)number % COUNT_OF(coupling->states)].broken;
}
