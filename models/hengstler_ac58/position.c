/* Scaling, preset, residual value and warning positions, and the cycle time that they need. */
#include "models/hengstler_ac58/acuro.h"

#define RESIDUAL_NEEDS_POWER_NS (11 * NS_PER_S)
#define WARNING_POSITION_MASK 0x3FFFFFFFU
#define WARN_AT_OR_BELOW 0x40000000U
#define WARN_AT_OR_ABOVE 0x80000000U

static int64_t counted_steps(const struct acuro *acuro, int64_t time_ns)
{
    return encoder_steps(acuro->base.device.encoder, time_ns) + acuro->correction_steps;
}

static struct scaling active_scaling(const struct acuro *acuro)
{
    const struct device_config *config = &acuro->base.device.config;
    const struct acuro_scaling *active = &acuro->active;
    struct scaling scaling = {.reversed = acuro->written.operating & PROFILE_REVERSED,
                              .physical_range = acuro->residual_value ? 0 : physical_steps(config),
                              .multiplier = 1,
                              .divider = 1,
                              .range = physical_steps(config)};

    /* An offset of unknown kind was calculated by reversing the steps, which rounds differently. */
    scaling.reverses_position = acuro->offset == 0 || acuro->preset_kind != ACURO_PRESET_UNKNOWN;
    if (active->operating & PROFILE_SCALING) {
        scaling.multiplier = active->units_per_turn;
        scaling.divider = UINT64_C(1) << config->st_bits;
        scaling.range =
            min_size(range_of(active->total_range), scaling.multiplier << config->mt_bits);
    }
    return scaling;
}

static bool is_binary(const struct acuro_scaling *scaling)
{
    return is_power_of_two(scaling->units_per_turn) &&
           is_power_of_two(range_of(scaling->total_range));
}

static void delete_preset(struct acuro *acuro)
{
    acuro->preset = ACURO_NO_PRESET;
    acuro->offset = 0;
    acuro->preset_kind = ACURO_PRESET_UNKNOWN;
}

void acuro_position_boot(struct acuro *acuro, int64_t now_ns)
{
    const struct device *device = &acuro->base.device;
    const int64_t steps = encoder_steps(device->encoder, now_ns);
    const int64_t raw = (int64_t)floor_modulo(steps, physical_steps(&device->config));
    const int64_t remembered = device->forced_causes & CAUSE_TURN_MEMORY_CORRUPT
                                   ? raw
                                   : nvm_get_number(&device->nvm, NVM_TURN_MEMORY, raw);

    acuro->active = acuro->written;
    acuro->residual_value =
        acuro->written.operating & ACURO_RESIDUAL_VALUE && device->config.mt_bits > 0;
    acuro->correction_steps =
        correction_towards(steps, remembered, physical_steps(&device->config));
}

bool acuro_scaling_is_pending(const struct acuro *acuro)
{
    const struct acuro_scaling *written = &acuro->written;
    const struct acuro_scaling *active = &acuro->active;

    return (written->operating ^ active->operating) & PROFILE_SCALING ||
           written->units_per_turn != active->units_per_turn ||
           written->total_range != active->total_range;
}

void acuro_position_activate(struct acuro *acuro)
{
    if (acuro_scaling_is_pending(acuro) || acuro->preset_kind == ACURO_PRESET_BEFORE_SCALING) {
        delete_preset(acuro);
    }
    acuro->active = acuro->written;
}

/* Stores each change of quadrant, so that 1024 turns without power are always recovered. */
void acuro_position_keep_residual(struct acuro *acuro, int64_t now_ns)
{
    struct nvm *nvm = &acuro->base.device.nvm;

    if (!acuro->residual_value || now_ns - acuro->base.device.boot_ns < RESIDUAL_NEEDS_POWER_NS) {
        return;
    }

    const int64_t steps = counted_steps(acuro, now_ns);
    const int64_t quadrant = physical_steps(&acuro->base.device.config) / 4;
    const int64_t remembered = nvm_get_number(nvm, NVM_TURN_MEMORY, steps + quadrant);

    if (floor_divide(steps, quadrant) != floor_divide(remembered, quadrant)) {
        nvm_put_number(nvm, NVM_TURN_MEMORY, steps);
    }
}

struct position_rule acuro_position_rule(const struct device *device)
{
    const struct acuro *acuro = (const struct acuro *)device;
    const bool scaled = acuro->active.operating & PROFILE_SCALING;

    return (struct position_rule){active_scaling(acuro), acuro->correction_steps, acuro->offset,
                                  scaled ? (uint32_t)acuro->configured_offset : 0};
}

void acuro_position_sample(struct acuro *acuro, int64_t time_ns)
{
    const struct position_rule rule = acuro_position_rule(&acuro->base.device);
    unsigned flags = 0;

    acuro->position = position_by_rule(&rule, encoder_steps(acuro->base.device.encoder, time_ns));
    for (unsigned i = 0; i < COUNT_OF(acuro->warning_positions); i++) {
        const uint32_t setting = acuro->warning_positions[i];
        const uint32_t limit = setting & WARNING_POSITION_MASK;

        if (setting == limit) {
            continue;
        }
        flags |= (setting & WARN_AT_OR_ABOVE && acuro->position >= limit ? 1U : 0) << (2 * i);
        flags |= (setting & WARN_AT_OR_BELOW && acuro->position <= limit ? 2U : 0) << (2 * i);
    }
    acuro->warning_flags = (uint8_t)flags;
}

int64_t acuro_min_cycle_ns(const struct acuro *acuro)
{
    enum {
        RAW,
        BINARY,
        FULL
    };
    static const int64_t table_12[][3] = {{62500, 66600, 100000},
                                          {62500, 71400, 100000},
                                          {100000, 125000, 125000},
                                          {62500, 71400, 100000}};
    const unsigned pdo = acuro->base.slave.inputs.assigned_pdo % COUNT_OF(table_12);
    unsigned effort = RAW;

    if (acuro->written.operating & PROFILE_SCALING) {
        effort = is_binary(&acuro->written) && !acuro->residual_value ? BINARY : FULL;
    }
    if (acuro_sends(acuro, ACURO_PDO_SPEED) && acuro->speed.multiplier != acuro->speed.divider) {
        effort = FULL;
    }
    return table_12[pdo][effort];
}

enum od_abort acuro_operating_written(void *owner, const struct od_write *write)
{
    struct acuro *acuro = owner;
    const int64_t known = PROFILE_REVERSED | PROFILE_SCALING |
                          (acuro->base.device.config.mt_bits > 0 ? ACURO_RESIDUAL_VALUE : 0);

    if (write->value & ~known) {
        return OD_ABORT_VALUE;
    }
    if ((write->value ^ write->previous) & (PROFILE_REVERSED | PROFILE_SCALING)) {
        delete_preset(acuro);
    }
    return OD_OK;
}

enum od_abort acuro_scaling_written(void *owner, const struct od_write *write)
{
    if (write->value != write->previous) {
        delete_preset(owner);
    }
    return OD_OK;
}

enum od_abort acuro_preset_written(void *owner, const struct od_write *write)
{
    struct acuro *acuro = owner;

    /* Table 11 */
    const bool functional = !(acuro->active.operating & PROFILE_SCALING) || acuro->residual_value ||
                            is_binary(&acuro->active);

    if (acuro->preset == ACURO_NO_PRESET) {
        delete_preset(acuro);
        return OD_OK;
    }
    acuro->offset = 0;
    acuro->preset_kind =
        acuro_scaling_is_pending(acuro) ? ACURO_PRESET_BEFORE_SCALING : ACURO_PRESET_AFTER_SCALING;
    if (functional) {
        const struct scaling scaling = active_scaling(acuro);

        acuro->offset = (int32_t)scaling_offset_for(&scaling, counted_steps(acuro, write->now_ns),
                                                    acuro->preset);
    }
    return OD_OK;
}

enum od_abort acuro_warning_position_written(void *owner, const struct od_write *write)
{
    const struct acuro *acuro = owner;

    return ((uint64_t)write->value & WARNING_POSITION_MASK) > range_of(acuro->written.total_range)
               ? OD_ABORT_TOO_HIGH
               : OD_OK;
}
