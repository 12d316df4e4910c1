/* Kübler Sendix 58x8 EtherCAT. Chapter numbers are those of its manual, revised 11-2007. */
#pragma once

#include "models/device/ethercat_device.h"
#include "models/faults/kind.h"

enum {
    SENDIX_UNITS_PER_SECOND = 0x2000 /* in 6000h */
};

struct sendix_variant {
    const char *device_name;
    uint32_t product_code;
    bool multiturn;
};

struct sendix_diagnosis {
    uint8_t error_register, behaviour[2];
    uint16_t alarms, warnings;
    uint8_t temperature, min_temperature, max_temperature;
    bool failed_at_boot;
    uint32_t operating_time;
    int64_t check_due_ns;
    unsigned causes, signalled;
    uint8_t forced_sm_code; /* a diagnosis code of chapter 18, or 0 */
};

struct sendix {
    struct ethercat_device base;
    struct pdo_map map;
    uint16_t station_address;
    uint32_t serial;
    uint8_t sensor_data[16], fingerprint[32];

    uint16_t operating;
    uint32_t units_per_turn, total_range, preset, position;
    int32_t offset;
    uint32_t low_limits[2], high_limits[2];
    uint8_t area_state;
    uint16_t position_correction, speed_correction, history_length;
    int32_t speed;
    int16_t acceleration;

    struct sendix_diagnosis diagnosis;
};

/* audit_rules.c */
extern const struct audit_rules sendix_audit_rules;

/* dictionary.c */
void sendix_add_rows(struct sendix *sendix);

/* measurement.c: chapters 10, 16 and 17 */
struct position_rule sendix_position_rule(const struct device *device);
void sendix_sample(struct sendix *sendix, int64_t time_ns);
enum od_abort sendix_preset_written(void *owner, const struct od_write *write);

/* diagnosis.c: chapters 18 and 19 */
void sendix_diagnosis_boot(struct sendix *sendix, int64_t now_ns);
void sendix_supervise(void *owner, int64_t now_ns);
void sendix_sm_refused(void *owner, const struct ec_sm_refusal *refusal, int64_t now_ns);
uint16_t sendix_may_enter(void *owner, enum ec_state state);
size_t sendix_leds(const struct device *device, int64_t now_ns, struct led *leds);

/* faults.c */
extern const struct fault_kind sendix_faults[];
