/* Baumer EB360. Chapter numbers are those of its CANopen manual, index 0001. */
#pragma once

#include "models/baumer/baumer.h"

/* Bits of 2110h. */
enum {
    EB360_SPEED_IGNORES_DIRECTION = 0x01,
    EB360_RESTART_AFTER_BUS_OFF = 0x08,
    EB360_SAVE_AFTER_PRESET = 0x10,
    EB360_SHORT_SPEED = 0x20, /* clear: the legacy mode */
    EB360_MODERN_GEAR = 0x40, /* clear: the legacy mode */
};

struct eb360 {
    struct baumer baumer;
    uint16_t features;
    uint32_t startup, reserved, injected_offset;
    uint32_t customer_data[4];
    uint64_t wide_position, wide_preset;
    int64_t wide_offset;
    uint32_t distinguishable_turns;
    uint16_t diagnostic_bits, time_stamp;
    int16_t rpm;
    uint8_t direction, speed_options;
};

/* audit_rules.c */
extern const struct audit_rules eb360_audit_rules;

/* dictionary.c */
void eb360_add_rows(struct eb360 *eb360);

/* features.c: 2110h, and the gear that depends on it */
void eb360_features_apply(struct eb360 *eb360);
struct baumer_gear eb360_written_gear(const struct eb360 *eb360);
enum od_abort eb360_features_written(void *owner, const struct od_write *write);
enum od_abort eb360_gear_mode_written(void *owner, const struct od_write *write);

/* measurement.c: chapter 4.4 */
void eb360_refresh(void *owner, int64_t now_ns);
void eb360_put_safety_word(const struct pdo_layout *layout, struct co_frame *frame);
enum od_abort eb360_preset_written(void *owner, const struct od_write *write);
enum od_abort eb360_wide_preset_written(void *owner, const struct od_write *write);
