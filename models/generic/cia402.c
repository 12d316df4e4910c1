#include "models/generic/cia402.h"

#include <math.h>

#include "models/faults/common_keys.h"

#define HOMING_TIME_NS (50 * NS_PER_MS)
#define DEFAULT_DECELERATION 50 /* turns a second squared */

/* Further bits of the statusword. */
enum {
    VOLTAGE_ENABLED = 0x0010,
    REMOTE = 0x0200,
    TARGET_REACHED = 0x0400,
    FOLLOWS_COMMAND = 0x1000,
    HOMING_ATTAINED = 0x1000
};

enum {
    COMMUNICATION_ERROR = 0x8100,
    COMMUNICATION_REGISTER = 0x11,
    DEFAULT_RATED_TORQUE = 1000, /* mN m */
    FIRST_STAYING_QUICK_STOP = 5,
    MODE_BITS = 1 << (CIA402_HOMING - 1) | 7 << (CIA402_CYCLIC_POSITION - 1), /* of 6502h */
    CYCLE_FILTER = 16 /* the cycle is an average over about so many */
};

enum {
    ERROR_REGISTER,
    ERROR_CODE,
    CONTROLWORD,
    STATUSWORD,
    QUICK_STOP_OPTION,
    MODE,
    MODE_DISPLAY,
    POSITION_DEMAND,
    INTERNAL_POSITION,
    POSITION,
    VELOCITY,
    TARGET_TORQUE,
    RATED_TORQUE,
    TORQUE,
    TARGET_POSITION,
    HOME_OFFSET,
    QUICK_STOP_DECELERATION,
    HOMING_METHOD,
    POSITION_OFFSET,
    VELOCITY_OFFSET,
    TORQUE_OFFSET,
    FOLLOWING_ERROR,
    TARGET_VELOCITY,
    SUPPORTED_MODES
};

#define ACTUAL(index, name, type) OD_ROW(index, 0, name, type, OD_RO, .flags = OD_MAPPABLE)
#define COMMAND(index, name, type) OD_ROW(index, 0, name, type, OD_RW, .flags = OD_RX_MAPPABLE)

static const struct od_row rows[] = {
    [ERROR_REGISTER] = ACTUAL(0x1001, "Error register", OD_U8),
    [ERROR_CODE] = ACTUAL(0x603F, "Error code", OD_U16),
    [CONTROLWORD] = COMMAND(0x6040, "Controlword", OD_U16),
    [STATUSWORD] = ACTUAL(0x6041, "Statusword", OD_U16),
    [QUICK_STOP_OPTION] = OD_ROW(0x605A, 0, "Quick stop option code", OD_I16, OD_RW, .initial = 2),
    [MODE] = COMMAND(0x6060, "Modes of operation", OD_I8),
    [MODE_DISPLAY] = ACTUAL(0x6061, "Modes of operation display", OD_I8),
    [POSITION_DEMAND] = ACTUAL(0x6062, "Position demand value", OD_I32),
    [INTERNAL_POSITION] = ACTUAL(0x6063, "Position actual internal value", OD_I32),
    [POSITION] = ACTUAL(0x6064, "Position actual value", OD_I32),
    [VELOCITY] = ACTUAL(0x606C, "Velocity actual value", OD_I32),
    [TARGET_TORQUE] = COMMAND(0x6071, "Target torque", OD_I16),
    [RATED_TORQUE] =
        OD_ROW(0x6076, 0, "Motor rated torque", OD_U32, OD_RW, .initial = DEFAULT_RATED_TORQUE),
    [TORQUE] = ACTUAL(0x6077, "Torque actual value", OD_I16),
    [TARGET_POSITION] = COMMAND(0x607A, "Target position", OD_I32),
    [HOME_OFFSET] = COMMAND(0x607C, "Home offset", OD_I32),
    [QUICK_STOP_DECELERATION] = COMMAND(0x6085, "Quick stop deceleration", OD_U32),
    [HOMING_METHOD] = COMMAND(0x6098, "Homing method", OD_I8),
    [POSITION_OFFSET] = COMMAND(0x60B0, "Position offset", OD_I32),
    [VELOCITY_OFFSET] = COMMAND(0x60B1, "Velocity offset", OD_I32),
    [TORQUE_OFFSET] = COMMAND(0x60B2, "Torque offset", OD_I16),
    [FOLLOWING_ERROR] = ACTUAL(0x60F4, "Following error actual value", OD_I32),
    [TARGET_VELOCITY] = COMMAND(0x60FF, "Target velocity", OD_I32),
    [SUPPORTED_MODES] = OD_ROW(0x6502, 0, "Supported drive modes", OD_U32, OD_RO,
                               .flags = OD_SETTABLE, .initial = MODE_BITS),
};

/* An ENI may give no type for an entry, so these do not depend on the row's sign. */
static int32_t get_i32(const struct drive *drive, size_t number)
{
    return (int32_t)profile_get(&drive->objects, number);
}

static int16_t get_i16(const struct drive *drive, size_t number)
{
    return (int16_t)profile_get(&drive->objects, number);
}

/* The N m of 1 in 6071h and 6077h. */
static double torque_unit(const struct drive *drive)
{
    const uint32_t rated = (uint32_t)get_i32(drive, RATED_TORQUE);

    return 1e-6 * (rated ? rated : DEFAULT_RATED_TORQUE);
}

static bool stays_in_quick_stop(const struct drive *drive)
{
    return get_i16(drive, QUICK_STOP_OPTION) >= FIRST_STAYING_QUICK_STOP;
}

static void stop(struct drive *drive, int64_t now_ns)
{
    const uint32_t given = (uint32_t)get_i32(drive, QUICK_STOP_DECELERATION);
    const double deceleration = given ? given : DEFAULT_DECELERATION * (double)drive->motor.counts;

    if (drive->motor.is_driving) {
        drive->at_rest_ns = motor_stop(&drive->motor, deceleration, now_ns);
    }
}

static void enter(struct drive *drive, enum cia402_state state, int64_t now_ns)
{
    drive->state = state;
    if (state != CIA402_OPERATION_ENABLED) {
        stop(drive, now_ns);
        drive->homing_ends_ns = TIME_NEVER;
    }
}

/* What happens by itself when a stop or a homing ends. */
static void advance(struct drive *drive, int64_t time_ns)
{
    if (time_ns >= drive->at_rest_ns && drive->state == CIA402_FAULT_REACTION_ACTIVE) {
        drive->state = CIA402_FAULT;
    }
    if (time_ns >= drive->at_rest_ns && drive->state == CIA402_QUICK_STOP_ACTIVE &&
        !stays_in_quick_stop(drive)) {
        drive->state = CIA402_SWITCH_ON_DISABLED;
    }
    if (time_ns >= drive->homing_ends_ns) {
        drive->position_shift = (uint32_t)get_i32(drive, HOME_OFFSET) -
                                (uint32_t)motor_position(&drive->motor, drive->homing_ends_ns);
        drive->homing_ends_ns = TIME_NEVER;
        drive->is_homed = true;
    }
}

static void signal_error(struct drive *drive, int64_t code, int64_t error_register, int64_t now_ns)
{
    struct ec_slave *slave = &drive->slave.base.slave;

    profile_set(&drive->objects, ERROR_CODE, code);
    profile_set(&drive->objects, ERROR_REGISTER, error_register);
    if (slave->layout.protocols & EC_PROTOCOL_COE) {
        ec_slave_plain_emergency(slave, code, error_register, now_ns);
    }
}

static void trip(struct drive *drive, int64_t code, int64_t error_register, int64_t now_ns)
{
    enter(drive, CIA402_FAULT_REACTION_ACTIVE, now_ns);
    signal_error(drive, code, error_register, now_ns);
}

static void trip_by_fault(struct drive *drive, int64_t now_ns)
{
    if (drive->fault) {
        trip(drive, fault_number(drive->fault, 0), fault_number(drive->fault, 1), now_ns);
    }
}

static bool is_supported(int64_t mode)
{
    return mode >= 1 && mode <= CIA402_CYCLIC_TORQUE && MODE_BITS >> (mode - 1) & 1;
}

/* 0 in 6060h means "no change". */
static void take_mode(struct drive *drive)
{
    const int64_t mode = profile_get(&drive->objects, MODE);

    if (mode != CIA402_NO_MODE) {
        drive->mode = is_supported(mode) ? (enum cia402_mode)mode : CIA402_NO_MODE;
    }
}

/* A real drive has a stored mode, which a project may rely on. */
static enum cia402_mode mode_by_mapping(const struct slave_description *description)
{
    if (description_maps(description, rows[TARGET_POSITION].index)) {
        return CIA402_CYCLIC_POSITION;
    }
    if (description_maps(description, rows[TARGET_VELOCITY].index)) {
        return CIA402_CYCLIC_VELOCITY;
    }
    return description_maps(description, rows[TARGET_TORQUE].index) ? CIA402_CYCLIC_TORQUE
                                                                    : CIA402_NO_MODE;
}

static void boot(struct generic_slave *slave, int64_t now_ns)
{
    struct drive *drive = (struct drive *)slave;

    enter(drive, CIA402_SWITCH_ON_DISABLED, now_ns);
    drive->mode = mode_by_mapping(slave->base.device.config.description);
    drive->controlword = 0;
    drive->is_homed = false;
    drive->position_shift = 0;
    drive->outputs_ns = TIME_NEVER;
    profile_set(&drive->objects, ERROR_CODE, 0);
    profile_set(&drive->objects, ERROR_REGISTER, 0);
    trip_by_fault(drive, now_ns);
}

/* The watchdog ends OP too. */
static void check_connection(struct generic_slave *slave, int64_t now_ns)
{
    struct drive *drive = (struct drive *)slave;

    advance(drive, now_ns);
    if (slave->base.slave.state == EC_OP && !slave->base.slave.error) {
        return;
    }
    drive->controlword = 0;
    drive->outputs_ns = TIME_NEVER;
    if (drive->state == CIA402_OPERATION_ENABLED) {
        trip(drive, COMMUNICATION_ERROR, COMMUNICATION_REGISTER, now_ns);
    } else if (!cia402_is_faulty(drive->state)) {
        enter(drive, CIA402_SWITCH_ON_DISABLED, now_ns);
    }
}

static void entered(struct generic_slave *slave, enum ec_state state, int64_t now_ns)
{
    (void)state;
    check_connection(slave, now_ns);
}

/* A gap counts as two cycles at most, so that lost frames hardly change the result. */
static void measure_cycle(struct drive *drive, int64_t now_ns)
{
    if (drive->outputs_ns == TIME_NEVER) {
        drive->cycle_ns = 0;
    } else if (drive->cycle_ns == 0) {
        drive->cycle_ns = now_ns - drive->outputs_ns;
    } else {
        const int64_t gap_ns = min_i64(now_ns - drive->outputs_ns, 2 * drive->cycle_ns);

        drive->cycle_ns += (gap_ns - drive->cycle_ns) / CYCLE_FILTER;
    }
    drive->outputs_ns = now_ns;
}

static int64_t cycle_of(const struct drive *drive)
{
    return drive->cycle_ns > 0 ? drive->cycle_ns : NS_PER_MS;
}

static void run_homing(struct drive *drive, unsigned rising, int64_t now_ns)
{
    if (drive->mode != CIA402_HOMING || drive->controlword & CIA402_HALT ||
        !(drive->controlword & CIA402_START_HOMING)) {
        drive->homing_ends_ns = TIME_NEVER;
    } else if (rising & CIA402_START_HOMING) {
        stop(drive, now_ns);
        drive->homing_ends_ns = max_i64(now_ns, drive->at_rest_ns) + HOMING_TIME_NS;
        drive->is_homed = false;
    }
}

static void follow_target(struct drive *drive, int64_t now_ns)
{
    struct motor *motor = &drive->motor;

    if (drive->mode == CIA402_CYCLIC_POSITION) {
        motor_follow_position(motor,
                              (uint32_t)get_i32(drive, TARGET_POSITION) +
                                  (uint32_t)get_i32(drive, POSITION_OFFSET) - drive->position_shift,
                              cycle_of(drive), now_ns);
    } else if (drive->mode == CIA402_CYCLIC_VELOCITY) {
        motor_follow_speed(
            motor, (double)get_i32(drive, TARGET_VELOCITY) + get_i32(drive, VELOCITY_OFFSET),
            now_ns);
    } else if (drive->mode == CIA402_CYCLIC_TORQUE) {
        const int demand = get_i16(drive, TARGET_TORQUE) + get_i16(drive, TORQUE_OFFSET);

        motor_follow_torque(motor, demand * torque_unit(drive), now_ns);
    } else {
        stop(drive, now_ns);
    }
}

static void outputs_arrived(struct generic_slave *slave, int64_t now_ns)
{
    struct drive *drive = (struct drive *)slave;
    const unsigned controlword = (uint16_t)get_i16(drive, CONTROLWORD);
    const unsigned rising = controlword & ~drive->controlword;

    advance(drive, now_ns);
    measure_cycle(drive, now_ns);
    take_mode(drive);
    drive->controlword = controlword;
    if (drive->state == CIA402_FAULT && rising & CIA402_FAULT_RESET && !drive->fault) {
        enter(drive, CIA402_SWITCH_ON_DISABLED, now_ns);
        signal_error(drive, 0, 0, now_ns);
    } else {
        enter(drive, cia402_next_state(drive->state, controlword, stays_in_quick_stop(drive)),
              now_ns);
    }
    if (drive->state == CIA402_OPERATION_ENABLED) {
        run_homing(drive, rising, now_ns);
        follow_target(drive, now_ns);
    }
}

static unsigned statusword(const struct drive *drive, int64_t time_ns)
{
    const bool is_at_rest = time_ns >= drive->at_rest_ns;
    unsigned word = drive->state | VOLTAGE_ENABLED | REMOTE;

    if (drive->mode == CIA402_HOMING) {
        word |= drive->is_homed ? HOMING_ATTAINED : 0;
        word |= is_at_rest && drive->homing_ends_ns == TIME_NEVER ? TARGET_REACHED : 0;
    } else if (drive->motor.is_driving) {
        word |= FOLLOWS_COMMAND;
    }
    return word | (drive->state == CIA402_QUICK_STOP_ACTIVE && is_at_rest ? TARGET_REACHED : 0);
}

static void update(struct generic_slave *slave, int64_t time_ns)
{
    struct drive *drive = (struct drive *)slave;
    const struct profile_objects *objects = &drive->objects;
    const struct motor *motor = &drive->motor;
    const uint32_t position = (uint32_t)motor_position(motor, time_ns);
    const uint32_t demand = (uint32_t)motor_demanded_position(motor, cycle_of(drive), time_ns);

    advance(drive, time_ns);
    take_mode(drive);
    profile_set(objects, STATUSWORD, statusword(drive, time_ns));
    profile_set(objects, MODE_DISPLAY, drive->mode);
    profile_set(objects, POSITION, (int32_t)(position + drive->position_shift));
    profile_set(objects, INTERNAL_POSITION, (int32_t)(position + drive->position_shift));
    profile_set(objects, POSITION_DEMAND, (int32_t)(demand + drive->position_shift));
    profile_set_saturated(objects, FOLLOWING_ERROR, (int32_t)(demand - position));
    profile_set_saturated(objects, VELOCITY, llround(motor_speed(motor, time_ns)));
    profile_set_saturated(objects, TORQUE,
                          llround(motor_torque(motor, time_ns) / torque_unit(drive)));
}

static enum od_abort check_write(struct device *device, const struct od_write *write)
{
    const struct drive *drive = (struct drive *)device;

    return write->row == drive->objects.rows[MODE] && write->value != CIA402_NO_MODE &&
                   !is_supported(write->value)
               ? OD_ABORT_VALUE
               : OD_OK;
}

static enum od_abort written(struct generic_slave *slave, const struct od_write *write)
{
    return check_write(&slave->base.device, write);
}

/* Terminals use the same indexes for their channels, with sub-indexes. */
static bool maps_word(const struct slave_description *description, unsigned index)
{
    for (size_t i = 0; i < description->pdo_count; i++) {
        const struct described_pdo *pdo = &description->pdos[i];

        for (size_t j = 0; pdo->sm != DESCRIPTION_NOT_ASSIGNED && j < pdo->entry_count; j++) {
            if (pdo->entries[j].index == index && pdo->entries[j].subindex == 0) {
                return true;
            }
        }
    }
    return false;
}

bool is_drive(const struct device_config *config)
{
    return config->model->traits & TRAIT_DRIVE && config->description &&
           maps_word(config->description, rows[CONTROLWORD].index) &&
           maps_word(config->description, rows[STATUSWORD].index);
}

void drive_build(struct device *device)
{
    static const struct generic_behaviour behaviour = {.boot = boot,
                                                       .entered = entered,
                                                       .outputs_arrived = outputs_arrived,
                                                       .update = update,
                                                       .written = written,
                                                       .supervise = check_connection};
    struct drive *drive = (struct drive *)device;

    generic_slave_build(&drive->slave, &behaviour);
    drive->objects = (struct profile_objects){.device = device, .written = check_write};
    profile_objects_add(&drive->objects, rows, COUNT_OF(rows));
    motor_init(&drive->motor, device->config.turns_shaft ? device->shaft : NULL,
               device->config.counts);
}

void drive_power_changes(struct device *device, bool on, int64_t now_ns)
{
    if (!on && is_drive(&device->config)) {
        enter((struct drive *)device, CIA402_SWITCH_ON_DISABLED, now_ns);
    }
}

static void set_fault(const struct fault_kind *kind, struct device *device, struct fault *fault,
                      int64_t now_ns)
{
    struct drive *drive = (struct drive *)device;

    (void)kind;
    ec_slave_advance(device->slave, now_ns);
    drive->fault = fault;
    if (device->powered) {
        trip_by_fault(drive, now_ns);
        ec_slave_note_new_input(device->slave, now_ns);
    }
}

/* The lists of faults show a model without its file. */
static bool may_be_drive(const struct device_config *config)
{
    return !config->description || is_drive(config);
}

const struct fault_kind drive_faults[] = {
    {.name = "drive-fault",
     .stage = STAGE_FIRMWARE,
     .summary = "A drive stops its motor and goes to Fault, with an emergency. A fault reset works "
                "only after the end of this fault.",
     .keys = {NUMBER_KEY("code", "0x2310", 1, UINT16_MAX,
                         "for 603Fh and the emergency; 2310h is a continuous overcurrent"),
              NUMBER_KEY("register", "0x03", 0, UINT8_MAX, "for 1001h and the emergency")},
     .applies_to = may_be_drive,
     .apply = set_fault},
    {0},
};
