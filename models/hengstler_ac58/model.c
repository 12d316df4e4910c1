/* The model's entry in the catalogue, and the firmware's life cycle. */
#include "models/hengstler_ac58/acuro.h"
#include "protocols/od/store.h"

static void boot(void *owner, int64_t now_ns)
{
    struct acuro *acuro = owner;
    struct device *device = &acuro->base.device;

    device_note_start(device, now_ns);
    if (acuro->skip_stored) {
        od_reset(&device->od);
    } else {
        od_load(&device->od, &device->nvm);
    }
    acuro->skip_stored = false;
    acuro->latch_time = 0;
    acuro_position_boot(acuro, now_ns);
    acuro_speed_restart(acuro);
    acuro_diagnosis_boot(acuro, now_ns);
}

static uint16_t may_enter(void *owner, enum ec_state state)
{
    return state == EC_SAFEOP || state == EC_OP ? acuro_status_code(owner) : 0;
}

static void entered(void *owner, enum ec_state state, int64_t now_ns)
{
    struct acuro *acuro = owner;

    (void)now_ns;
    if (ethercat_load_in_init(&acuro->base)) {
        acuro->active = acuro->written;
    }
    acuro->diagnosis.sm_watchdog_expired |= acuro_shows_watchdog(&acuro->base.slave);
    acuro->base.slave.inputs.min_cycle_ns = acuro_min_cycle_ns(acuro);
    if (state == EC_OP) {
        acuro_position_activate(acuro);
    } else if (state != EC_SAFEOP) {
        acuro_speed_restart(acuro);
    }
}

static void latch(void *owner, const struct ec_latch *latch)
{
    struct acuro *acuro = owner;

    acuro_position_sample(acuro, latch->time_ns);
    acuro->latch_time = (uint32_t)latch->system_time;
    if (acuro_sends(acuro, ACURO_PDO_SPEED)) {
        acuro_speed_latch(acuro, latch);
    }
    acuro_diagnosis_latch(acuro, latch);
}

static void refresh(void *owner, int64_t now_ns)
{
    struct acuro *acuro = owner;
    struct ec_process_data *inputs = &acuro->base.slave.inputs;

    acuro_position_sample(acuro, now_ns);
    acuro->latch_time = acuro_sends(acuro, ACURO_PDO_TIME) ? acuro->latch_time : 0;
    inputs->min_cycle_ns = acuro_min_cycle_ns(acuro);
    acuro->min_cycle_ns = (uint32_t)inputs->min_cycle_ns;
    acuro->calc_and_copy_ns =
        inputs->sync_type == EC_SYNC_TYPE_DC ? (uint32_t)ec_calc_and_copy_ns(inputs) : 0;
}

static void supervise(void *owner, int64_t now_ns)
{
    acuro_position_keep_residual(owner, now_ns);
    acuro_diagnosis_supervise(owner, now_ns);
}

static void power_changes(struct device *device, bool on, int64_t now_ns)
{
    struct acuro *acuro = (struct acuro *)device;

    if (on) {
        acuro_update_activate(acuro);
    } else {
        /* The quadrant may have changed since the last supervision. */
        acuro_position_keep_residual(acuro, now_ns);
        acuro->skip_stored = false;
    }
}

static bool speed(const struct device *device, int64_t *value)
{
    const struct acuro *acuro = (const struct acuro *)device;

    *value = acuro->speed.value;
    return device->slave->has_active_inputs && acuro_sends(acuro, ACURO_PDO_SPEED);
}

static void build(struct device *device)
{
    static const struct ec_application application = {.boot = boot,
                                                      .may_enter = may_enter,
                                                      .entered = entered,
                                                      .latch = latch,
                                                      .prefetch = ethercat_encoder_prefetch,
                                                      .refresh = refresh,
                                                      .supervise = supervise,
                                                      .files = &acuro_firmware_files};
    struct acuro *acuro = (struct acuro *)device;

    ethercat_device_build(&acuro->base, &application, "ACURO", "Encoder");
    acuro_add_rows(acuro);
}

static void set_defaults(const struct model *model, struct device_config *config)
{
    (void)model;
    ethercat_device_set_defaults(config, 128);
    config->identity = (struct identity){0x20041961, 0x547, 1, 0};
    config->st_bits = 17;
    config->mt_bits = 12;
    config->clock_bits = 32;
}

const struct model hengstler_ac58_models[] = {
    {.name = "hengstler-ac58",
     .vendor = "Hengstler GmbH",
     .summary = "Hengstler ACURO AC58, optical, singleturn or multiturn",
     .bus = BUS_ETHERCAT,
     .sensor = SENSOR_OPTICAL,
     .traits = TRAIT_RESOLUTIONS | TRAIT_FIRMWARE_UPDATE,
     .size = sizeof(struct acuro),
     .set_defaults = set_defaults,
     .build = build,
     .position_rule = acuro_position_rule,
     .finish = acuro_diagnosis_finish,
     .power_changes = power_changes,
     .audit_rules = &acuro_audit_rules,
     .speed = speed,
     .leds = acuro_leds,
     .faults = acuro_faults},
    {0},
};
