/* The models' entries in the catalogue, their CANopen profile, and their diagnoses. */
#include "models/baumer_eam580rs/eam580rs.h"

enum {
    ERROR = CO_REGISTER_GENERIC,
    VENDOR_ERROR = ERROR | CO_REGISTER_MANUFACTURER,
    BUS_ERROR = ERROR | CO_REGISTER_COMMUNICATION
};

/* Chapters 5.3.6 and 5.3.8 give the bits. The codes are CiA 301's, or the EB360's for the cause. */
static const struct baumer_diagnosis diagnoses[] = {
    {.injection = EAM_INJECTED_WARNING, .error = {0xFF00, 0}, .warnings = 0x2000},
    {.injection = EAM_INJECTED_ALARM, .error = {0x1000, ERROR}, .alarms = 0x0001},
    {CAUSE_NAMED_WARNING, .error = {0xFF00, 0}},
    {CAUSE_NAMED_ALARM, .error = {0x1000, ERROR}},
    {CAUSE_UNDERVOLTAGE, .error = {0x3100, ERROR | CO_REGISTER_VOLTAGE}},
    {CAUSE_TEMPERATURE, .error = {0x4200, 0}, .warnings = 0x2000},
    {CAUSE_WATCHDOG_RESET, .until_reboot = true, .error = {0x6100, 0}, .warnings = 0x0004},
    {CAUSE_BATTERY_LOW, .error = {0xFF00, 0}, .warnings = 0x0010},
    {CAUSE_BATTERY_EMPTY, BAUMER_AT_STARTUP, .error = {0xFF01, VENDOR_ERROR}, .alarms = 0x0001},
    {CAUSE_STORE_CORRUPT, BAUMER_AT_STARTUP, .error = {0x5100, VENDOR_ERROR}, .alarms = 0x1002},
    {CAUSE_STORE_CORRUPT, BAUMER_AT_RUNTIME, true, .error = {0x5100, 0}, .warnings = 0x1000},
    {CAUSE_SENSOR_LINK, .until_reboot = true, .error = {0xFF04, VENDOR_ERROR}, .alarms = 0x2000},
    {CAUSE_OVERSPEED, .until_reboot = true, .error = {0xFF05, 0}, .warnings = 0x4000},
    {CAUSE_WEAK_FIELD, .until_reboot = true, .error = {0xFF06, VENDOR_ERROR}, .alarms = 0x4000},
    {CAUSE_TURNS_OUT_OF_STEP | CAUSE_FIELD_SEQUENCE, .until_reboot = true,
     .error = {0xFF07, VENDOR_ERROR}, .alarms = 0x8000},
};

static const struct co_error communication_errors[CO_FIRST_APPLICATION_ERROR] = {
    [CO_ERROR_LIFE_GUARD] = {0x8130, BUS_ERROR},
    [CO_ERROR_OVERRUN] = {0x8110, BUS_ERROR},
    [CO_ERROR_BUS_PASSIVE] = {0x8120, BUS_ERROR},
    [CO_ERROR_BUS_OFF] = {0x8140, BUS_ERROR},
};

/* Chapter 5.1.3 lists the codes that the device has. */
static const struct od_abort_substitute aborts[] = {
    {OD_ABORT_TOO_LONG, OD_ABORT_LENGTH},
    {OD_ABORT_TOO_SHORT, OD_ABORT_LENGTH},
    {OD_ABORT_COUNT_NOT_ZERO, OD_ABORT_GENERAL},
    {0},
};

/* The gear needs no restart. */
enum od_abort eam_gear_written(void *owner, const struct od_write *write)
{
    struct baumer *baumer = owner;

    (void)write;
    baumer->gear = (struct baumer_gear){baumer->gear_mode, false, baumer->gear_numerator,
                                        baumer->gear_denominator};
    return OD_OK;
}

static enum od_abort check_store(void *owner)
{
    const struct baumer *baumer = owner;

    return baumer_gear_fits(baumer, &baumer->gear) ? OD_OK : OD_ABORT_INCOMPATIBLE;
}

static void boot(void *owner, enum co_boot kind, int64_t now_ns)
{
    eam_gear_written(owner, NULL);
    eam_apply_injection(owner);
    baumer_boot(owner, kind, now_ns);
    eam_counters_boot(owner, kind, now_ns);
}

static void refresh(void *owner, int64_t now_ns)
{
    struct baumer *baumer = owner;
    const struct scaling scaling = baumer_scaling(baumer);

    baumer_sample(baumer, now_ns);
    baumer->speed = saturate_i16(baumer_speed(baumer, &baumer->speed_setup, &scaling, now_ns));
    eam_safety_sample(owner, now_ns);
    eam_counters_sample(owner, now_ns);
}

static void supervise(void *owner, int64_t now_ns)
{
    eam_counters_sample(owner, now_ns);
    if (baumer_supervise(owner, now_ns)) {
        eam_counters_store(owner);
    }
}

static void power_changes(struct device *device, bool on, int64_t now_ns)
{
    struct eam580rs *eam = (struct eam580rs *)device;

    if (!on) {
        eam_counters_sample(eam, now_ns);
        eam_counters_store(eam);
    } else if (device->config.validated && !eam->commissioned) {
        eam_safety_commission(eam);
    }
}

static void build(struct device *device)
{
    static const struct baumer_family family = {14, diagnoses, COUNT_OF(diagnoses)};
    static const struct co_profile profile = {
        .tpdo_count = 2,
        .tpdo_entries = 8,
        .srdo_count = EAM_SAFE_COUNT,
        .tpdo_flags = 0x40000000,
        .any_write_fixes_cob_id = true,
        .lss_identify = true,
        .lss_reports_state = true,
        .min_bitrate = 50000,
        .last_group = OD_GROUP_LSS,
        .aborts = aborts,
        .communication_errors = communication_errors,
        .third_behaviour_bit = CO_REGISTER_VOLTAGE,
        .third_behaviour_name = "Voltage error",
        .boot = boot,
        .refresh = refresh,
        .supervise = supervise,
        .check_store = check_store,
        .address_configured = baumer_address_configured,
        .safety_is_valid = eam_safety_is_valid,
    };
    struct eam580rs *eam = (struct eam580rs *)device;

    baumer_build(&eam->baumer, &family, &profile);
    eam_add_rows(eam);
}

#define EAM580RS(suffix, text, ...)                                                                \
    {                                                                                              \
        .name = "baumer-eam580rs-" suffix, .vendor = "Baumer",                                     \
        .summary = "Baumer EAM580RS, CANopen Safety, magnetic, " text, .bus = BUS_CANOPEN,         \
        .sensor = SENSOR_MAGNETIC, .traits = TRAIT_SAFETY | TRAIT_OPERATING_TIME,                  \
        .size = sizeof(struct eam580rs), .set_defaults = baumer_set_defaults, .build = build,      \
        .position_rule = baumer_position_rule, .finish = baumer_finish,                            \
        .power_changes = power_changes, .signatures = eam_signatures,                              \
        .audit_rules = &eam_audit_rules, .faults = baumer_faults,                                  \
        .safety_faults = eam_safety_faults,                                                        \
        .variant = &(const struct baumer_variant){__VA_ARGS__, .st_bits = 24},                     \
    }

const struct model baumer_eam580rs_models[] = {
    EAM580RS("mt", "multiturn", "EAM580RS_MT", "EAM580RS-SCB.EJCS.14180.J", 0x30020196, 0x80, true),
    EAM580RS("st", "singleturn", "EAM580RS_ST", "EAM580RS-SCB.EJCS.14000.J", 0x30010196, 0x81,
             false),
    {0},
};
