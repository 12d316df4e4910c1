/* The values that only the EB360 has: 64-bit position, rpm, time stamp, safety word. */
#include <stdlib.h>

#include "models/baumer_eb360/eb360.h"
#include "protocols/base/crc.h"

enum {
    BITS = 16,
    ABSOLUTE_RPM = 0x01,
    INVERT_DIRECTION = 0x02,
    SAFETY_WORD_AT = 6
};

static struct scaling wide_scaling(const struct baumer *baumer)
{
    return baumer_binary_scaling(baumer, BITS, BAUMER_TURN_BITS,
                                 baumer->operating & PROFILE_REVERSED);
}

static void measure_speeds(struct eb360 *eb360, int64_t now_ns)
{
    struct baumer *baumer = &eb360->baumer;
    const struct baumer_rate *setup = &baumer->speed_setup;
    const struct baumer_rate per_minute = {setup->source, setup->integration_ms, 60, 1};
    struct scaling scaling = baumer_scaling(baumer);

    scaling.reversed &= !(eb360->features & EB360_SPEED_IGNORES_DIRECTION);

    const struct scaling unscaled =
        baumer_binary_scaling(baumer, BITS, BAUMER_TURN_BITS, scaling.reversed);
    const int64_t speed = baumer_speed(baumer, setup, &scaling, now_ns);
    const int64_t rpm = rate_per_second(baumer_speed(baumer, &per_minute, &unscaled, now_ns),
                                        NS_PER_S, 1, 1 << BITS);

    baumer->speed = eb360->features & EB360_SHORT_SPEED
                        ? saturate_i16(speed)
                        : (int32_t)clamp_i64(speed, INT32_MIN, INT32_MAX);
    eb360->rpm = saturate_i16(eb360->speed_options & ABSOLUTE_RPM ? llabs(rpm) : rpm);
    eb360->direction = (speed >= 0) != (bool)(eb360->speed_options & INVERT_DIRECTION);
}

/* 2117h gathers bits of the warnings, the alarms and the error register. */
static uint16_t diagnostic_bits(const struct baumer *baumer)
{
    const unsigned warnings = baumer->warnings;
    const unsigned alarms = baumer->alarms;
    const unsigned errors = baumer->node.emcy.error_register;

    return (uint16_t)((warnings & 0x0001) | (warnings & 0x001C) >> 1 | (warnings & 0xF000) >> 8 |
                      (alarms & 0x0003) << 10 | (errors & CO_REGISTER_COMMUNICATION) << 8 |
                      (errors & CO_REGISTER_TEMPERATURE) << 10 | (alarms & 0x1000) << 2 |
                      (alarms & 0x8000));
}

void eb360_refresh(void *owner, int64_t now_ns)
{
    struct eb360 *eb360 = owner;
    struct baumer *baumer = &eb360->baumer;
    const struct scaling wide = wide_scaling(baumer);
    const uint64_t turns = range_of(baumer->total_range) / baumer_units_per_turn(baumer);

    baumer_sample(baumer, now_ns);
    baumer->position += eb360->injected_offset;
    measure_speeds(eb360, now_ns);
    eb360->wide_position =
        scaling_position(&wide, baumer_steps(baumer, now_ns), eb360->wide_offset);
    eb360->distinguishable_turns = baumer->device.config.mt_bits > 0 ? (uint32_t)turns : 1;
    eb360->diagnostic_bits = diagnostic_bits(baumer);
    eb360->time_stamp = (uint16_t)((now_ns - baumer->device.boot_ns) / NS_PER_US);
}

/* The vendor's algorithm is not public. This CRC is our own choice. */
void eb360_put_safety_word(const struct pdo_layout *layout, struct co_frame *frame)
{
    if (layout->size == CO_MAX_DATA && layout->fields[layout->count - 1].row->index == 0x2122) {
        put_le(frame->data + SAFETY_WORD_AT, crc16_xmodem(0xFFFF, frame->data, SAFETY_WORD_AT), 2);
    }
}

static enum od_abort save_if_wanted(struct eb360 *eb360)
{
    return eb360->features & EB360_SAVE_AFTER_PRESET
               ? co_node_store(&eb360->baumer.node, OD_GROUP_APPLICATION)
               : OD_OK;
}

enum od_abort eb360_preset_written(void *owner, const struct od_write *write)
{
    const enum od_abort result = baumer_preset_written(owner, write);

    return result == OD_OK ? save_if_wanted(owner) : result;
}

enum od_abort eb360_wide_preset_written(void *owner, const struct od_write *write)
{
    struct eb360 *eb360 = owner;
    const struct scaling wide = wide_scaling(&eb360->baumer);

    eb360->wide_offset =
        scaling_offset_for(&wide, baumer_steps(&eb360->baumer, write->now_ns), eb360->wide_preset);
    return save_if_wanted(eb360);
}
