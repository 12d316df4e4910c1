#include <math.h>

#include "sim/scenario/parse/plant_step.h"
#include "sim/scenario/parse/step.h"

static double either(double given, double present)
{
    return isnan(given) ? present : given;
}

static int64_t set_shaft(const struct step *step, struct shaft *shaft, int64_t now_ns)
{
    const struct rotor *given = &step->set.rotor;
    const struct rotor *present = &shaft->rotor;
    const struct rotor rotor = {either(given->inertia, present->inertia),
                                either(given->viscous_friction, present->viscous_friction),
                                either(given->coulomb_friction, present->coulomb_friction),
                                either(given->stiction, present->stiction),
                                either(given->load, present->load),
                                either(given->max_torque, present->max_torque),
                                either(given->response_s, present->response_s)};

    now_ns = shaft_set_rotor(shaft, now_ns, &rotor);
    return step->set.has_position ? shaft_place(shaft, now_ns, step->set.position) : now_ns;
}

static int64_t start_motion(const struct step *step, struct bench *bench, int64_t now_ns)
{
    struct bench_shaft *target = &bench->shafts[step->shaft];
    struct shaft *shaft = &target->shaft;

    target->follower.setup = NULL;
    target->plant = NULL;
    switch (step->kind) {
    case STEP_RAMP:
        return shaft_ramp(shaft, now_ns, step->speed_urpm, step->duration_ns);
    case STEP_MOVE:
        return shaft_move(shaft, now_ns, step->move.target, step->move.relative,
                          &step->move.limits);
    case STEP_OSCILLATE:
        return shaft_oscillate(shaft, now_ns, step->oscillation.turns, step->oscillation.hertz);
    case STEP_DRIVE:
        return shaft_drive(shaft, now_ns, &step->demand, &step->demand, TIME_NEVER);
    case STEP_FOLLOW:
        return follower_start(&target->follower, &step->follow.setup, now_ns);
    case STEP_PLANT:
        return plant_start(&step->plant->plant, bench, step->shaft, now_ns);
    default:
        return trace_feed_play(step->trace, shaft, now_ns);
    }
}

int64_t step_apply(const struct step *step, struct bench *bench, int64_t now_ns)
{
    int64_t done_ns = now_ns;

    switch (step->kind) {
    case STEP_SET_SHAFT:
        done_ns = set_shaft(step, &bench->shafts[step->shaft].shaft, now_ns);
        break;
    case STEP_SET_DEVICE:
        device_change(bench->devices[step->device], now_ns, &step->changes, step->duration_ns);
        bench_note_fault(bench, now_ns);
        break;
    case STEP_POWER:
        bench->devices[step->device]->switched_on = step->on;
        break;
    default:
        done_ns = start_motion(step, bench, now_ns);
    }
    bench_note_change(bench, now_ns);
    return done_ns;
}
