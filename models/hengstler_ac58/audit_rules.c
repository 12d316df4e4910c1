/* The mistakes that the manual warns of. */
#include "models/device/audit_rules.h"
#include "models/hengstler_ac58/acuro.h"

#define HIGHEST_VALID_SPEED 32765

static void check_preset(const struct device *device, const struct finding_sink *sink)
{
    const struct acuro *acuro = (const struct acuro *)device;
    const bool scaled = acuro->active.operating & PROFILE_SCALING;
    const uint64_t range =
        scaled ? range_of(acuro->active.total_range) : (uint64_t)physical_steps(&device->config);
    struct finding_details details = {.objects = {OBJECT(0x6003), OBJECT(0x6001), OBJECT(0x6002)},
                                      .values = {acuro->preset, (int64_t)range}};

    if (acuro->preset == ACURO_NO_PRESET) {
        return;
    }
    if (acuro_scaling_is_pending(acuro)) {
        details.kind = FINDING_PRESET_BEFORE_SCALING;
    } else if (scaled && !acuro->residual_value &&
               !(is_power_of_two(range) && is_power_of_two(acuro->active.units_per_turn))) {
        details.kind = FINDING_PRESET_WITHOUT_EFFECT;
    } else if (acuro->preset >= range) {
        details.kind = FINDING_PRESET_OUT_OF_RANGE;
    } else {
        return;
    }
    report_finding(sink, details);
}

static void check_setup(const struct device *device, const struct finding_sink *sink)
{
    const struct acuro *acuro = (const struct acuro *)device;
    const struct acuro_scaling *scaling = &acuro->written;
    const bool wants_residual = scaling->operating & ACURO_RESIDUAL_VALUE;

    if (wants_residual != acuro->residual_value) {
        report_finding(sink,
                       (struct finding_details){FINDING_RESTART_NEEDED, {OBJECT(0x6000)}, {0}});
    }
    if (scaling->operating & PROFILE_SCALING && !wants_residual) {
        check_range_divides(scaling->units_per_turn, UINT64_C(1) << device->config.mt_bits,
                            range_of(scaling->total_range), sink);
    }
}

static size_t speed_ranges(const struct device *device, struct speed_range *ranges)
{
    const struct acuro *acuro = (const struct acuro *)device;
    const double steps = (double)(INT64_C(1) << device->config.st_bits);

    ranges[0] = (struct speed_range){OD_ADDRESS(0x2002, 6), OD_ADDRESS(0x2002, 3),
                                     steps * acuro->speed.multiplier / acuro->speed.divider,
                                     HIGHEST_VALID_SPEED};
    return acuro_sends(acuro, ACURO_PDO_SPEED);
}

static int64_t max_cycle_ns(const struct device *device)
{
    const struct acuro *acuro = (const struct acuro *)device;
    const int64_t integration_ns = acuro->speed.integration_ms * NS_PER_MS;

    if (!acuro_sends(acuro, ACURO_PDO_SPEED)) {
        return TIME_NEVER;
    }
    return min_i64(integration_ns > 0 ? integration_ns / 2 : TIME_NEVER,
                   device->config.mt_bits == 0 ? NS_PER_MS : TIME_NEVER);
}

const struct audit_rules acuro_audit_rules = {
    .references =
        {
            [FINDING_PRESET_BEFORE_SCALING] = {"6.2.4",
                                               "New scaling takes effect on entering OP, and "
                                               "deletes the preset. Go to OP first, then preset."},
            [FINDING_PRESET_WITHOUT_EFFECT] = {"6.2.4", NULL},
            [FINDING_PRESET_OUT_OF_RANGE] = {"6.1", NULL},
            [FINDING_RANGE_LEAPS] = {"6.2.3",
                                     "The position leaps each time the sensor passes its physical "
                                     "zero. Use 6001h times a power of two, or on a multiturn "
                                     "encoder the residual value (6000h, bit 12)."},
            [FINDING_RESTART_NEEDED] = {"6.1", "The residual value (bit 12) stays as it was until "
                                               "it is stored and the encoder restarts."},
            [FINDING_SPEED_SATURATES] = {"6.2.5", "The speed sticks at 7FFEh, or at its negative "
                                                  "limit, and is invalid. Raise the divider."},
            [FINDING_WRITE_IN_WRONG_STATE] = {"6.1", NULL},
            [FINDING_REFUSED_WRITE_IGNORED] = {"5.5.5.3", NULL},
            [FINDING_STORED_TOO_OFTEN] = {"6.1", "Each store of a changed value writes the flash "
                                                 "memory, which wears. Store once."},
            [FINDING_STATE_REFUSED] = {"5.4.3.1", NULL},
            [FINDING_CYCLE_TOO_SHORT] = {"9", "The inputs are not ready for each cycle, so some "
                                              "repeat, and 1C33h:0C counts them."},
            [FINDING_CYCLE_TOO_LONG] = {"6.1", "The speed reads 7FFFh, a timing fault. The cycle "
                                               "may be half of 2002h:01, and at most 1 ms on a "
                                               "singleturn encoder."},
            [FINDING_SYNC0_START_PASSED] = {"5.5.3", NULL},
            [FINDING_NO_DRIFT_COMPENSATION] = {"5.4.4.2", NULL},
            [FINDING_EMERGENCY_UNREAD] = {"10.1", NULL},
            [FINDING_SII_READ_WHILE_BUSY] = {"5.4.2", NULL},
            [FINDING_STATE_NOT_AWAITED] = {"5.4.3.1", NULL},
            [FINDING_REQUEST_DURING_BOOT] = {"5.4.3.1", NULL},
            [FINDING_RESET_DURING_STORE] = {"6.1", NULL},
            [FINDING_POWER_CUT_DURING_STORE] = {"6.1", NULL},
            [FINDING_SYNC0_START_FAR_AHEAD] = {"5.5.3", NULL},
            [FINDING_SYNC0_AFTER_SAFEOP] = {"5.5.3", NULL},
            [FINDING_SYNC0_OUT_OF_PHASE] = {"5.5.3", NULL},
            [FINDING_CLOCK_NOT_SET] = {"5.4.4.2", NULL},
        },
    .check_preset = check_preset,
    .check_setup = check_setup,
    .speed_ranges = speed_ranges,
    .max_cycle_ns = max_cycle_ns};
