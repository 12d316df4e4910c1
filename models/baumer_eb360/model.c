/* The models' entries in the catalogue, their CANopen profile, and their diagnoses. */
#include "models/baumer_eb360/eb360.h"

enum {
    ERROR = CO_REGISTER_GENERIC,
    VENDOR_ERROR = ERROR | CO_REGISTER_MANUFACTURER /* 8.4.1: one without a bit of its own */
};

/* Chapter 9.4: cause, when it appears, whether it stays, the injection code, and the signals. */
static const struct baumer_diagnosis diagnoses[] = {
    {CAUSE_TEMPERATURE, BAUMER_ANY_TIME, false, 0x00080020,
     .error = {0x4200, ERROR | CO_REGISTER_TEMPERATURE}},
    {CAUSE_STORE_CORRUPT, BAUMER_AT_STARTUP, true, 0x00010024, .error = {0x5100, VENDOR_ERROR},
     .alarms = 0x0003},
    {CAUSE_STORE_CORRUPT, BAUMER_AT_RUNTIME, true, 0x00080024, {0x5100, 0}, .warnings = 0x0008},
    {CAUSE_WATCHDOG_RESET, BAUMER_ANY_TIME, true, 0x00080025, {0x6100, 0}, .warnings = 0x0004},
    {CAUSE_BATTERY_LOW, BAUMER_ANY_TIME, false, 0x00080005, {0xFF00, 0}, .warnings = 0x0010},
    {CAUSE_BATTERY_EMPTY, BAUMER_AT_STARTUP, true, 0x00010004, .error = {0xFF01, VENDOR_ERROR},
     .alarms = 0x8001},
    {CAUSE_BATTERY_EMPTY, BAUMER_AT_RUNTIME, true, 0x00080004, {0xFF01, 0}, .warnings = 0x2000},
    {CAUSE_FIELD_SEQUENCE, BAUMER_AT_STARTUP, true, 0x00040003, {0xFF02, 0}, .warnings = 0x1000},
    {CAUSE_FIELD_SEQUENCE, BAUMER_AT_RUNTIME, true, 0x00080003, {0xFF02, 0}, .warnings = 0x1000},
    {CAUSE_SENSOR_LINK, BAUMER_AT_STARTUP, true, 0x00010009, .error = {0xFF04, VENDOR_ERROR},
     .alarms = 0x1001},
    {CAUSE_SENSOR_LINK, BAUMER_AT_RUNTIME, true, 0x00080009, {0xFF04, 0}, .warnings = 0x2000},
    {CAUSE_OVERSPEED, BAUMER_ANY_TIME, true, 0x00080021, {0xFF05, 0}, .warnings = 0x0001},
    {CAUSE_WEAK_FIELD, BAUMER_ANY_TIME, true, 0x00080022, {0xFF06, 0}, .warnings = 0x4000},
    {CAUSE_TURNS_OUT_OF_STEP, BAUMER_ANY_TIME, true, 0x00080023, {0xFF07, 0}, .warnings = 0x8000},
};

static const struct co_error communication_errors[CO_FIRST_APPLICATION_ERROR] = {
    [CO_ERROR_LIFE_GUARD] = {0x8130, 0},
    [CO_ERROR_OVERRUN] = {0x8110, 0},
    [CO_ERROR_BUS_WARNING] = {0x8100, CO_REGISTER_COMMUNICATION},
    [CO_ERROR_BUS_PASSIVE] = {0x8120, CO_REGISTER_COMMUNICATION},
    [CO_ERROR_BUS_OFF] = {0, CO_REGISTER_COMMUNICATION},
};

/* Chapter 6.1 lists the codes that the device has. */
static const struct od_abort_substitute aborts[] = {
    {OD_ABORT_TOGGLE, OD_ABORT_COMMAND},     {OD_ABORT_COUNT_NOT_ZERO, OD_ABORT_ACCESS},
    {OD_ABORT_TOO_LONG, OD_ABORT_ACCESS},    {OD_ABORT_TOO_SHORT, OD_ABORT_ACCESS},
    {OD_ABORT_NOT_MAPPABLE, OD_ABORT_VALUE}, {OD_ABORT_PDO_TOO_LONG, OD_ABORT_VALUE},
    {OD_ABORT_TOO_LOW, OD_ABORT_VALUE},      {OD_ABORT_HARDWARE, OD_ABORT_LOCAL_CONTROL},
    {OD_ABORT_NO_DATA, OD_ABORT_GENERAL},    {0},
};

static enum od_abort check_store(void *owner)
{
    const struct baumer_gear gear = eb360_written_gear(owner);

    return baumer_gear_fits(owner, &gear) ? OD_OK : OD_ABORT_LOCAL_CONTROL;
}

static void boot(void *owner, enum co_boot kind, int64_t now_ns)
{
    struct eb360 *eb360 = owner;

    eb360_features_apply(eb360);
    eb360->baumer.gear = eb360_written_gear(eb360);
    eb360->baumer.node.autostart = eb360->startup != 0;
    baumer_boot(&eb360->baumer, kind, now_ns);
}

static void supervise(void *owner, int64_t now_ns)
{
    baumer_supervise(owner, now_ns);
}

static void build(struct device *device)
{
    static const struct baumer_family family = {16, diagnoses, COUNT_OF(diagnoses)};
    static const struct co_profile profile = {
        .tpdo_count = 3,
        .tpdo_entries = 4,
        .remote_tpdos = true,
        .segmented_download = true,
        .emcy_id_keeps_offset = true,
        .lss_only_when_stopped = true,
        .min_bitrate = 10000,
        .last_group = OD_GROUP_MANUFACTURER,
        .aborts = aborts,
        .communication_errors = communication_errors,
        .third_behaviour_bit = CO_REGISTER_TEMPERATURE,
        .third_behaviour_name = "Temperature error",
        .boot = boot,
        .refresh = eb360_refresh,
        .supervise = supervise,
        .check_store = check_store,
        .address_configured = baumer_address_configured,
        .finish_tpdo = eb360_put_safety_word,
    };
    struct eb360 *eb360 = (struct eb360 *)device;

    baumer_build(&eb360->baumer, &family, &profile);
    eb360_add_rows(eb360);
}

static void finish(struct device *device)
{
    struct eb360 *eb360 = (struct eb360 *)device;

    baumer_finish(device);
    od_set_default(&device->od, 0x2001, 1, eb360->features & EB360_MODERN_GEAR ? 0 : 1);
    eb360_features_apply(eb360);
}

#define EB360(suffix, text, ...)                                                                   \
    {                                                                                              \
        .name = "baumer-eb360-" suffix, .vendor = "Baumer",                                        \
        .summary = "Baumer EB360, magnetic, bearingless, " text, .bus = BUS_CANOPEN,               \
        .sensor = SENSOR_MAGNETIC, .size = sizeof(struct eb360),                                   \
        .set_defaults = baumer_set_defaults, .build = build,                                       \
        .position_rule = baumer_position_rule, .finish = finish, .traits = TRAIT_OPERATING_TIME,   \
        .faults = baumer_faults, .audit_rules = &eb360_audit_rules,                                \
        .variant = &(const struct baumer_variant){__VA_ARGS__, .st_bits = 16},                     \
    }

const struct model baumer_eb360_models[] = {
    EB360("mt", "multiturn", "EBxxx MT", "EB360R.MC-C.S012.AC6C1.14180N", 0x00020196, 0x90, true),
    EB360("st", "singleturn", "EBxxx ST", "EB360R.SC-C.S012.AC6C1.14000N", 0x00010196, 0x91, false),
    {0},
};
