/* Reads the steps that move a shaft, or change a device's surroundings and power. */
#include <math.h>
#include <string.h>

#include "sim/scenario/condition/condition_table.h"
#include "sim/scenario/parse/step_reader.h"

static const struct physical_key torque_key = {"torque", DIMENSION_TORQUE, "Nm", -1e9, 1e9, 0,
                                               NULL};

void take_moved_shaft(struct step_reader *in, bool integrated)
{
    take_shaft(in->lookup, &in->fields, &in->step->shaft);
    in->plan->shafts[in->step->shaft].integrated |= integrated;
}

bool take_rotor(struct fields *fields, struct rotor *rotor)
{
    const struct {
        struct physical_key key;
        double *value;
    } keys[] = {
        {{"inertia", DIMENSION_INERTIA, "kg m2", 1e-9, 1e9, 0, NULL}, &rotor->inertia},
        {{"viscous-friction", DIMENSION_VISCOSITY, "Nm s/rad", 0, 1e9, 0, NULL},
         &rotor->viscous_friction},
        {{"coulomb-friction", DIMENSION_TORQUE, "Nm", 0, 1e9, 0, NULL}, &rotor->coulomb_friction},
        {{"stiction", DIMENSION_TORQUE, "Nm", 0, 1e9, 0, NULL}, &rotor->stiction},
        {{"load", DIMENSION_TORQUE, "Nm", -1e9, 1e9, 0, NULL}, &rotor->load},
        {{"max-torque", DIMENSION_TORQUE, "Nm", 0, 1e9, 0, NULL}, &rotor->max_torque},
        {{"response", DIMENSION_TIME, "ms", 1, 1e6, 0, NULL}, &rotor->response_s},
    };
    bool any = false;

    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        any |= take_physical(fields, &keys[i].key, keys[i].value);
    }
    return any;
}

static void read_move_to_position(struct step_reader *in)
{
    static const struct physical_key keys[] = {
        {"speed", DIMENSION_SPEED, "rpm", 1e-6, SHAFT_MAX_RPM, 0, NULL},
        {"acceleration", DIMENSION_ACCELERATION, "rev/s2", 1e-6, 1e7, 0, NULL},
        {"jerk", DIMENSION_JERK, "rev/s3", 1e-3, 1e12, 0, NULL}};
    struct profile_limits *limits = &in->step->move.limits;
    const bool has_speed = take_physical(&in->fields, &keys[0], &limits->speed);
    const bool has_acceleration = take_physical(&in->fields, &keys[1], &limits->acceleration);

    in->step->kind = STEP_MOVE;
    limits->speed /= 60;
    limits->jerk = keys[2].max;
    take_physical(&in->fields, &keys[2], &limits->jerk);
    fields_require(&in->fields, has_speed && has_acceleration,
                   "'speed' and 'acceleration' to get there");
}

void read_move(struct step_reader *in)
{
    struct step *step = in->step;
    const bool absolute = take_field(&in->fields, "to") != NULL;

    take_moved_shaft(in, false);
    step->move.relative = take_field(&in->fields, "by") != NULL;
    take_angle(&in->fields, absolute ? "to" : "by", &step->move.target);
    if (absolute && step->move.relative) {
        fields_fail(&in->fields, NULL, "a move goes either 'to' an angle or 'by' one");
        fields_abandon(&in->fields);
    } else if (absolute || step->move.relative) {
        read_move_to_position(in);
    } else {
        step->kind = STEP_RAMP;
        take_time(&in->fields, "over", &step->duration_ns);
        fields_require(&in->fields, take_speed(&in->fields, "speed", &step->speed_urpm),
                       "a 'speed'");
    }
}

void read_oscillate(struct step_reader *in)
{
    static const struct physical_key keys[] = {
        {"amplitude", DIMENSION_ANGLE, "rev", -1e6, 1e6, 0, NULL},
        {"frequency", DIMENSION_FREQUENCY, "Hz", 1e-6, 1e4, 0, NULL}};
    struct step *step = in->step;
    const bool has_amplitude = take_physical(&in->fields, &keys[0], &step->oscillation.turns);
    const bool has_frequency = take_physical(&in->fields, &keys[1], &step->oscillation.hertz);

    step->kind = STEP_OSCILLATE;
    take_moved_shaft(in, false);
    fields_require(&in->fields, has_amplitude && has_frequency, "an 'amplitude' and a 'frequency'");
    if (60 * RADIANS_PER_TURN * fabs(step->oscillation.turns) * step->oscillation.hertz >
        SHAFT_MAX_RPM) {
        fields_fail(&in->fields, NULL, "the shaft would pass %d rpm", SHAFT_MAX_RPM);
    }
}

void read_drive(struct step_reader *in)
{
    struct drive_set_point *demand = &in->step->demand;
    int64_t speed_urpm = 0;
    const bool torque = take_physical(&in->fields, &torque_key, &demand->value);
    const bool speed = take_speed(&in->fields, "speed", &speed_urpm);
    const bool position = take_angle(&in->fields, "position", &demand->position);

    in->step->kind = STEP_DRIVE;
    demand->kind = torque ? DEMAND_TORQUE : speed ? DEMAND_SPEED : DEMAND_POSITION;
    demand->value = speed ? (double)speed_urpm / (60.0 * MICRO_RPM) : demand->value;
    take_moved_shaft(in, true);
    fields_require(&in->fields, torque + speed + position == 1,
                   "one of 'torque', 'speed' and 'position'");
}

static void take_coding(struct fields *fields, struct follow_setup *setup)
{
    static const char *const types[] = {"text", "i8",  "i16", "i32", "i64", "u8",
                                        "u16",  "u32", "f32", "f64", NULL};
    static const uint8_t sizes[] = {0, 1, 2, 4, 8, 1, 2, 4, 4, 8};
    static const char *const orders[] = {"little", "big", NULL};
    size_t type = 0;
    size_t order = 0;
    int64_t byte = 0;

    take_choice(fields, "type", types, &type);
    take_choice(fields, "byte-order", orders, &order);
    setup->size = sizes[type];
    take_integer(fields, "byte", 0,
                 (setup->source == SET_POINT_CAN ? CO_MAX_DATA : 1400) - (int64_t)setup->size,
                 &byte);
    setup->byte = (size_t)byte;
    setup->big_endian = order;
    setup->coding = (enum value_coding)strcspn("tiuf", (char[]){*types[type], '\0'});
}

/* The scale's unit says what the set-point is. */
static void take_set_point_scale(struct fields *fields, struct follow_setup *setup)
{
    struct scale scale;

    if (!take_scale(fields, "scale", &scale)) {
        return;
    }
    setup->scale = scale.size;
    setup->input = scale.dimension == DIMENSION_TORQUE  ? DEMAND_TORQUE
                   : scale.dimension == DIMENSION_SPEED ? DEMAND_SPEED
                                                        : DEMAND_POSITION;
}

void take_set_point(const struct step_reader *in, struct fields *fields, struct follow_setup *setup,
                    const char **udp_address)
{
    static const char *const reactions[] = {"stop", "hold", "coast", NULL};
    const char *udp = field_text(fields, take_field(fields, "udp"));
    int64_t address = 0;
    const bool can = take_code(fields, "can", CO_MAX_EXTENDED_ID, &address);
    const bool ethercat = take_code(fields, "ethercat", UINT32_MAX, &address);
    size_t reaction = TIMEOUT_STOP;

    *udp_address = udp;
    if (udp && in->origin == FROM_WEB) {
        fields_fail(fields, take_field(fields, "udp"), "a step from the web may open no socket");
    }
    setup->source = udp ? SET_POINT_UDP : can ? SET_POINT_CAN : SET_POINT_ETHERCAT;
    setup->address = (uint32_t)address;
    setup->timeout_ns = 100 * NS_PER_MS;
    take_coding(fields, setup);
    take_time(fields, "timeout", &setup->timeout_ns);
    take_choice(fields, "on-timeout", reactions, &reaction);
    setup->on_timeout = (enum on_timeout)reaction;
    fields_require(fields, (udp != NULL) + can + ethercat == 1,
                   "one of 'udp', 'can' and 'ethercat'");
    fields_require(fields, take_field(fields, "scale") != NULL, "a 'scale', as in 0.1 rpm");
    fields_require(fields, udp || setup->coding != CODING_TEXT, "a 'type', as in i16");
    fields_require(fields, udp || in->lookup->has_bus[can ? BUS_CANOPEN : BUS_ETHERCAT],
                   "a device on that bus");
}

void read_follow(struct step_reader *in)
{
    struct step *step = in->step;

    step->kind = STEP_FOLLOW;
    take_set_point_scale(&in->fields, &step->follow.setup);
    take_moved_shaft(in, true);
    take_set_point(in, &in->fields, &step->follow.setup, &step->follow.udp_address);
}

static void read_set_device(struct step_reader *in)
{
    const struct model *model = in->plan->devices[in->step->device].config.model;
    struct parameters *changes = &in->step->changes;
    const uint64_t can_ramp = 1U << PARAMETER_TEMPERATURE | 1U << PARAMETER_SUPPLY;
    double value = 0;

    in->step->kind = STEP_SET_DEVICE;
    for (enum parameter which = 0; which < PARAMETER_COUNT; which++) {
        if (!take_physical(&in->fields, physical_key(which), &value)) {
            continue;
        }
        parameter_give(changes, which, value);
        if (parameter_is_fixed(which) || !model_has_parameter(model, which)) {
            fields_fail(&in->fields, take_field(&in->fields, physical_key(which)->name), "%s",
                        parameter_is_fixed(which) ? "this is fixed; give it with the device"
                                                  : "this device's sensor has no such value");
        }
    }
    if (take_time(&in->fields, "over", &in->step->duration_ns) && changes->given & ~can_ramp) {
        fields_fail(&in->fields, NULL, "only 'temperature' and 'supply' can change 'over' a time");
    }
    fields_require(&in->fields, changes->given != 0, "a value, as in temperature: 95 C");
}

void read_set(struct step_reader *in)
{
    struct step *step = in->step;

    if (take_field(&in->fields, "variable")) {
        step->kind = STEP_SET_VARIABLE;
        take_variable_write(in->lookup, &in->fields, in->in_meanwhile, &step->watch.condition);
        return;
    }
    if (!take_device(in->lookup, &in->fields, &step->device)) {
        return;
    }
    if (take_field(&in->fields, "object") || take_field(&in->fields, "value")) {
        read_set_object(in);
        return;
    }
    if (step->device != ANY_DEVICE) {
        read_set_device(in);
        return;
    }
    step->kind = STEP_SET_SHAFT;
    step->set.rotor = (struct rotor){NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    step->set.has_position = take_angle(&in->fields, "position", &step->set.position);
    take_moved_shaft(in, false);
    in->fields.what = "a set step without a 'device'";
    fields_require(&in->fields, take_rotor(&in->fields, &step->set.rotor) || step->set.has_position,
                   "a value, as in position: 10 rev");
}

void read_power(struct step_reader *in)
{
    static const char *const states[] = {"off", "on", "false", "true", NULL};
    size_t state = 0;
    const bool has_state = take_choice(&in->fields, "state", states, &state);

    in->step->kind = STEP_POWER;
    in->step->on = state % 2;
    if (take_device(in->lookup, &in->fields, &in->step->device)) {
        fields_require(&in->fields, has_state, "a 'state', which is on or off");
        need_device(in->lookup, &in->fields, &in->step->device);
    }
}
