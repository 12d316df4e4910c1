/* The counters and measurements of 2A00h to 2A81h. */
#include <math.h>

#include "models/baumer_eam580rs/eam580rs.h"

static void record_value(struct eam_range *range, double value, int32_t limit)
{
    range->current = (int32_t)clamp_i64(llround(value), -(int64_t)limit - 1, limit);
    range->min = (int32_t)min_i64(range->min, range->current);
    range->max = (int32_t)max_i64(range->max, range->current);
}

/* Only a whole turn from the last count is added, so vibration adds nothing. */
static void count_turns_at(struct eam580rs *eam, int64_t time_ns)
{
    const int64_t turn = INT64_C(1) << eam->baumer.device.config.st_bits;
    const int64_t travel =
        encoder_cached_steps(eam->baumer.device.encoder, time_ns) - eam->counted_steps;
    const int64_t tolerance = turn / 3600; /* so that noise does not hide an exact turn */
    const int64_t turns = (travel + (travel < 0 ? -tolerance : tolerance)) / turn;

    eam->counted_steps += turns * turn;
    eam->turns_cw += (uint32_t)max_i64(turns, 0);
    eam->turns_ccw += (uint32_t)max_i64(-turns, 0);
}

void eam_counters_sample(struct eam580rs *eam, int64_t time_ns)
{
    const struct device *device = &eam->baumer.device;

    eam->seconds_since_boot = (uint32_t)((time_ns - eam->baumer.device.boot_ns) / NS_PER_S);
    eam->total_seconds = (uint32_t)(device_operating_ns(device, time_ns) / NS_PER_S);
    record_value(&eam->supply_mv, 1000 * encoder_supply_v(device->encoder, time_ns), INT32_MAX);
    record_value(&eam->temperature_c, sensor_temperature_c(&device->encoder->sensor, time_ns),
                 INT8_MAX);
    if (device->config.mt_bits > 0) {
        eam->battery_mv = saturate_i16(llround(1000 * encoder_battery_v(device->encoder, time_ns)));
    }
    /* Visit each reversal, so that the counts do not depend on when they are read. */
    while (eam->counted_ns < time_ns) {
        eam->counted_ns =
            min_i64(encoder_next_reversal_ns(device->encoder, eam->counted_ns), time_ns);
        count_turns_at(eam, eam->counted_ns);
    }
}

void eam_counters_boot(struct eam580rs *eam, enum co_boot kind, int64_t now_ns)
{
    struct nvm *nvm = &eam->baumer.device.nvm;

    if (kind != CO_BOOT_POWER_ON) {
        return;
    }
    eam->power_cycles = (uint32_t)nvm_get_number(nvm, NVM_POWER_CYCLES, 0) + 1;
    nvm_put_number(nvm, NVM_POWER_CYCLES, eam->power_cycles);
    eam->turns_cw = (uint32_t)nvm_get_number(nvm, NVM_TURNS_CW, 0);
    eam->turns_ccw = (uint32_t)nvm_get_number(nvm, NVM_TURNS_CCW, 0);
    eam->counted_steps = encoder_cached_steps(eam->baumer.device.encoder, now_ns);
    eam->counted_ns = now_ns;
    eam->supply_mv = (struct eam_range){0, INT32_MAX, INT32_MIN};
    eam->temperature_c = eam->supply_mv;
    eam_counters_sample(eam, now_ns);
}

void eam_counters_store(struct eam580rs *eam)
{
    nvm_put_number(&eam->baumer.device.nvm, NVM_TURNS_CW, eam->turns_cw);
    nvm_put_number(&eam->baumer.device.nvm, NVM_TURNS_CCW, eam->turns_ccw);
}
