/* Baumer EAM580RS. Chapter numbers are those of its description of functions and interfaces. */
#pragma once

#include "models/baumer/baumer.h"

/* 6100h, 6101h or 3100h, with its signature and its value, plain and inverted. */
struct eam_safe_value {
    uint16_t code_sequence;
    uint32_t preset;
    struct baumer_rate speed, acceleration;
    uint16_t signature;
    uint8_t plain[4], inverted[4];
};

/* In the order of the SRDOs. */
enum eam_safe_kind {
    EAM_POSITION,
    EAM_SPEED,
    EAM_ACCELERATION,
    EAM_SAFE_COUNT
};

struct eam_range {
    int32_t current, min, max;
};

struct eam580rs {
    struct baumer baumer;
    bool commissioned; /* `safety=validated` has been carried out */
    uint8_t application_valid;
    int32_t safe_offset;
    angle safe_error; /* what a fault adds to the safe position */
    struct eam_safe_value safe[EAM_SAFE_COUNT];
    uint32_t inject_warning, inject_alarm;

    uint32_t seconds_since_boot, total_seconds, power_cycles;
    struct eam_range supply_mv, temperature_c;
    int16_t battery_mv;
    int64_t counted_steps, counted_ns;
    uint32_t turns_cw, turns_ccw;
};

/* model.c */
enum od_abort eam_gear_written(void *owner, const struct od_write *write);

/* audit_rules.c */
extern const struct audit_rules eam_audit_rules;

/* dictionary.c */
void eam_add_rows(struct eam580rs *eam);
void eam_apply_injection(struct eam580rs *eam);

/* safety.c: chapter 5.2 */
void eam_safety_sample(struct eam580rs *eam, int64_t time_ns);
bool eam_safety_is_valid(void *owner, int64_t now_ns);
void eam_safety_commission(struct eam580rs *eam);
size_t eam_signatures(const struct device *device, struct signature *signatures);
enum od_abort eam_safe_parameter_written(void *owner, const struct od_write *write);
enum od_abort eam_safe_preset_written(void *owner, const struct od_write *write);
enum od_abort eam_application_valid_written(void *owner, const struct od_write *write);

/* safety_faults.c */
extern const struct fault_kind eam_safety_faults[];

/* counters.c: chapter 5.1.13 */
void eam_counters_boot(struct eam580rs *eam, enum co_boot kind, int64_t now_ns);
void eam_counters_sample(struct eam580rs *eam, int64_t time_ns);
void eam_counters_store(struct eam580rs *eam);

/* The codes with which 2116h reaches the table of diagnoses. */
enum {
    EAM_INJECTED_WARNING = 1,
    EAM_INJECTED_ALARM = 2
};
