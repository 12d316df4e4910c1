#include "sim/bench/plant_input.h"

#include <math.h>

/* The drive's loop would oscillate with a response of fewer dead times. */
#define DEAD_TIMES_IN_RESPONSE 4

/* After the ramp of a stop, the loop needs so many response times to bring the shaft to rest. */
#define RESPONSES_TO_SETTLE 10

void plant_input_check_timeout(struct plant_input *input, const struct event_sink *events,
                               int64_t now_ns)
{
    if (input->timeout_ns == 0 || now_ns < input->timeout_ns) {
        return;
    }
    event_report(events, input->timeout_ns, EVENT_SET_POINT, false, 0);
    input->timeout_ns = 0;
    if (input->set_point.on_timeout != TIMEOUT_HOLD && input->set_point.input != DEMAND_POSITION) {
        input->value = 0;
    }
}

void plant_input_offer(struct plant_input *input, const struct set_point_message *source,
                       const struct event_sink *events, int64_t now_ns)
{
    const double value = (double)set_point_read(&input->set_point, &input->count, source);

    if (!isfinite(value)) {
        return;
    }
    plant_input_check_timeout(input, events, now_ns);
    if (input->timeout_ns == 0) {
        event_report(events, now_ns, EVENT_SET_POINT, true, 0);
    }
    input->value = value;
    input->timeout_ns = now_ns + input->set_point.timeout_ns;
}

/* Of a motor that does not need the plant to follow its target. */
static double actual_value(enum drive_signal signal, const struct motor *motor, int64_t now_ns)
{
    switch (signal) {
    case SIGNAL_TORQUE:
        return motor_torque(motor, now_ns);
    case SIGNAL_SPEED:
        return motor_speed(motor, now_ns) / (double)motor->counts;
    case SIGNAL_POSITION:
        return angle_to_turns(shaft_angle(motor->shaft, now_ns));
    default:
        return motor->is_driving || now_ns < motor->stop.until_ns;
    }
}

static double demanded_turns(const struct drive_set_point *demand, int64_t now_ns)
{
    return angle_to_turns(demand->position) + demand->speed * ns_to_s(now_ns - demand->position_ns);
}

static double demanded_value(const struct plant_input *input, const struct motor *motor,
                             const struct plant_loop *loop, int64_t now_ns)
{
    struct rotor rotor = loop->shaft->rotor;
    struct drive_set_point demand;

    rotor.response_s = fmax(rotor.response_s, DEAD_TIMES_IN_RESPONSE * loop->dead_time_s);

    const int64_t settling_ns = llround(RESPONSES_TO_SETTLE * rotor.response_s * NS_PER_S);
    const bool is_enabled = motor_demand(motor, now_ns, settling_ns, &demand);
    const angle position = shaft_angle(loop->shaft, now_ns);
    const double speed = demand.kind == DEMAND_SPEED ? demand.value : 0;

    switch (input->signal) {
    case SIGNAL_TORQUE:
        return is_enabled ? rotor_drive_torque(&rotor, &demand, now_ns, position,
                                               shaft_speed(loop->shaft, now_ns))
                          : 0;
    case SIGNAL_SPEED:
        return demand.kind != DEMAND_POSITION
                   ? speed
                   : demand.speed + (demanded_turns(&demand, now_ns) - angle_to_turns(position)) /
                                        (2 * rotor.response_s);
    case SIGNAL_POSITION:
        return demand.kind == DEMAND_POSITION ? demanded_turns(&demand, now_ns)
                                              : input->value * input->unit + speed * loop->period_s;
    default:
        return is_enabled;
    }
}

void plant_input_sample_drive(struct plant_input *input, const struct motor *motor,
                              const struct plant_loop *loop, int64_t now_ns)
{
    input->value = (motor->shaft == loop->shaft ? demanded_value(input, motor, loop, now_ns)
                                                : actual_value(input->signal, motor, now_ns)) /
                   input->unit;
}
