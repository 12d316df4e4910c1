/* Hengstler ACURO AC58 EtherCAT. Chapters are those of its technical manual, version 3.00. */
#pragma once

#include "models/device/ethercat_device.h"
#include "models/faults/kind.h"
#include "protocols/od/error_history.h"

#define ACURO_NO_PRESET 0xFFFFFFFFU

enum {
    ACURO_RESIDUAL_VALUE = 0x1000 /* in 6000h */
};
enum acuro_pdo {
    ACURO_PDO_POSITION = 0x1A00,
    ACURO_PDO_FLAGS,
    ACURO_PDO_SPEED,
    ACURO_PDO_TIME
};

/* The objects that scaling depends on. */
struct acuro_scaling {
    uint16_t operating;
    uint32_t units_per_turn, total_range;
};

/* How the preset was written. It is stored with the preset, so the values are fixed. */
enum acuro_preset_kind {
    ACURO_PRESET_UNKNOWN = 0, /* none, or one from a state file without this record */
    ACURO_PRESET_AFTER_SCALING = 1,
    ACURO_PRESET_BEFORE_SCALING = 2
};

struct acuro_speed {
    uint16_t integration_ms, multiplier, divider, lower_limit, upper_limit;
    int16_t value;
    bool out_of_limits;
    int64_t window_start_ns, window_start_steps, window_cycles; /* in SM mode */
};

struct acuro_diagnosis {
    uint8_t error_register;
    uint16_t alarms, warnings;
    uint8_t link_threshold, link_failures;
    bool link_down, sm_watchdog_expired;
    uint32_t link_errors, missed_cycles, operating_time;
    int8_t temperature, min_temperature, max_temperature;
    bool too_hot_or_cold;
    int64_t temperature_due_ns;
    unsigned causes, signalled;
    uint8_t signalled_registers[2];
    struct error_history history;
};

struct acuro_update {
    size_t size;
    uint32_t crc;
    uint8_t magic[4];
    char version[16];
};

struct acuro {
    struct ethercat_device base;
    bool skip_stored;            /* at the next boot */
    uint8_t sensor_registers[2]; /* that faults give to the sensor's error and warning, or 0 */

    struct acuro_scaling written, active; /* what is written becomes active on entering OP */
    bool residual_value;
    int64_t correction_steps;
    uint32_t preset, position, latch_time;
    int32_t offset, configured_offset;
    uint8_t preset_kind;
    uint32_t warning_positions[4];
    uint8_t warning_flags;
    uint16_t reserved_multiplier, reserved_divider;
    uint32_t min_cycle_ns, calc_and_copy_ns;

    struct acuro_speed speed;
    struct acuro_diagnosis diagnosis;
    struct acuro_update update;
    char counter_names[20][12]; /* of 4401h:02 to 15h */
};

static inline bool acuro_sends(const struct acuro *acuro, enum acuro_pdo pdo)
{
    return acuro->base.slave.inputs.assigned_pdo == pdo;
}

/* dictionary.c */
void acuro_add_rows(struct acuro *acuro);

/* position.c: chapters 6.2.1 to 6.2.4 and 9 */
void acuro_position_boot(struct acuro *acuro, int64_t now_ns);
bool acuro_scaling_is_pending(const struct acuro *acuro);
void acuro_position_activate(struct acuro *acuro);
struct position_rule acuro_position_rule(const struct device *device);
void acuro_position_sample(struct acuro *acuro, int64_t time_ns);
void acuro_position_keep_residual(struct acuro *acuro, int64_t now_ns);
int64_t acuro_min_cycle_ns(const struct acuro *acuro);
enum od_abort acuro_operating_written(void *owner, const struct od_write *write);
enum od_abort acuro_scaling_written(void *owner, const struct od_write *write);
enum od_abort acuro_preset_written(void *owner, const struct od_write *write);
enum od_abort acuro_warning_position_written(void *owner, const struct od_write *write);

/* speed.c: chapter 6.2.5 */
void acuro_speed_restart(struct acuro *acuro);
void acuro_speed_latch(struct acuro *acuro, const struct ec_latch *latch);

/* diagnosis.c: chapters 4.3 and 10 */
void acuro_diagnosis_finish(struct device *device);
void acuro_diagnosis_boot(struct acuro *acuro, int64_t now_ns);
void acuro_diagnosis_latch(struct acuro *acuro, const struct ec_latch *latch);
void acuro_diagnosis_supervise(struct acuro *acuro, int64_t now_ns);
bool acuro_shows_watchdog(const struct ec_slave *slave);
uint16_t acuro_status_code(const struct acuro *acuro);
enum od_abort acuro_counter_written(void *owner, const struct od_write *write);
size_t acuro_leds(const struct device *device, int64_t now_ns, struct led *leds);

/* faults.c */
extern const struct fault_kind acuro_faults[];

/* audit_rules.c */
extern const struct audit_rules acuro_audit_rules;

/* update.c: chapter 8 */
extern const struct ec_file_handler acuro_firmware_files;
void acuro_update_activate(struct acuro *acuro);
