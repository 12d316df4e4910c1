/* The firmware that Baumer's CANopen encoders share. A model's state starts with this. */
#pragma once

#include "models/device/audit_rules.h"
#include "models/faults/kind.h"
#include "protocols/canopen/node/node.h"

enum {
    BAUMER_VENDOR_ID = 0x5F,
    BAUMER_TURN_BITS = 30,
    BAUMER_DEFAULT_UNITS = 0x4000
};
enum {
    BAUMER_SOURCE_POSITION = 1,
    BAUMER_SOURCE_RAW = 2
};

/* How a speed or an acceleration is derived: 6031h, 6041h, 6101h and 3100h. */
struct baumer_rate {
    uint8_t source;
    uint16_t integration_ms, multiplier, divider;
};

/* The four rows of a rate, from sub-index `first`. */
#define BAUMER_RATE_ROW(owner, rate, member, index, subindex, name, type, access, hook, value,     \
                        top)                                                                       \
    OD_ROW(index, subindex, name, type, access,                                                    \
           .offset = offsetof(owner, rate) + offsetof(struct baumer_rate, member),                 \
           .field_size = sizeof(((struct baumer_rate *)0)->member), .flags = OD_STORED,            \
           .initial = (value), .min = 1, .max = (top), .written = (hook))
#define BAUMER_RATE_ROWS(owner, rate, index, first, what, access, hook)                            \
    BAUMER_RATE_ROW(owner, rate, source, index, first, what " source selector", OD_U8, access,     \
                    hook, BAUMER_SOURCE_POSITION, BAUMER_SOURCE_RAW),                              \
        BAUMER_RATE_ROW(owner, rate, integration_ms, index, (first) + 1, what " integration time", \
                        OD_U16, access, hook, 100, UINT16_MAX),                                    \
        BAUMER_RATE_ROW(owner, rate, multiplier, index, (first) + 2, what " multiplier", OD_U16,   \
                        access, hook, 1, UINT16_MAX),                                              \
        BAUMER_RATE_ROW(owner, rate, divider, index, (first) + 3, what " divider", OD_U16, access, \
                        hook, 1, UINT16_MAX)

struct baumer_gear {
    bool enabled;
    bool per_turn; /* 6001h, not 6002h, gives the units of one turn behind the gear */
    uint32_t numerator, denominator;
};

enum baumer_timing {
    BAUMER_ANY_TIME,
    BAUMER_AT_STARTUP,
    BAUMER_AT_RUNTIME
};

struct baumer_diagnosis {
    unsigned cause;
    enum baumer_timing timing;
    bool until_reboot;
    uint32_t injection; /* the code that simulates it, or 0 */
    struct co_error error;
    uint16_t alarms, warnings;
};

struct baumer_family {
    unsigned raw_bits; /* of a turn, in 600Ch */
    const struct baumer_diagnosis *diagnoses;
    size_t diagnosis_count;
};

struct baumer {
    struct device device;
    struct co_node node;
    const struct baumer_family *family;
    int64_t store_due_ns, correction_steps;
    char serial_text[12];
    uint8_t bitrate_code, node_id;

    uint16_t operating;
    uint32_t units_per_turn, total_range, preset, position, raw_position;
    int32_t offset;
    uint8_t gear_mode; /* the three objects of 2001h, and what is in force */
    uint32_t gear_numerator, gear_denominator;
    struct baumer_gear gear;
    struct baumer_rate speed_setup, acceleration_setup;
    int32_t speed;
    int16_t acceleration;

    uint32_t injected[2]; /* codes */
    uint32_t diagnosed;   /* a bit for each of the family's diagnoses */
    unsigned startup_causes;
    uint16_t alarms, warnings;
    uint16_t named_alarm, named_warning; /* bits that faults set */
    uint32_t operating_time;
};

struct baumer_variant {
    const char *device_name, *product_name;
    uint32_t device_type, product_code;
    bool multiturn;
    uint8_t st_bits;
};

/* firmware.c */
void baumer_set_defaults(const struct model *model, struct device_config *config);
void baumer_build(struct baumer *baumer, const struct baumer_family *family,
                  const struct co_profile *profile);
void baumer_finish(struct device *device);
void baumer_boot(struct baumer *baumer, enum co_boot kind, int64_t now_ns);
/* Returns whether it is time to write counters to non-volatile memory. */
bool baumer_supervise(struct baumer *baumer, int64_t now_ns);
bool baumer_address_configured(void *owner, bool store);

/* dictionary.c: the objects that both families have */
void baumer_add_rows(struct baumer *baumer);
enum od_abort baumer_refuse_one(void *owner, const struct od_write *write);

/* measurement.c */
int64_t baumer_steps(const struct baumer *baumer, int64_t time_ns);
uint64_t baumer_units_per_turn(const struct baumer *baumer);
struct scaling baumer_scaling(const struct baumer *baumer);
struct position_rule baumer_position_rule(const struct device *device);
/* A scaling to 2^bits units a turn and 2^turn_bits turns, or one turn on a singleturn encoder. */
struct scaling baumer_binary_scaling(const struct baumer *baumer, unsigned bits, unsigned turn_bits,
                                     bool reversed);
/* These two use `position`, or the raw value if that is the rate's source. */
int64_t baumer_speed(const struct baumer *baumer, const struct baumer_rate *rate,
                     const struct scaling *position, int64_t time_ns);
int16_t baumer_acceleration(const struct baumer *baumer, const struct baumer_rate *rate,
                            const struct scaling *position, int64_t time_ns);
void baumer_sample(struct baumer *baumer, int64_t time_ns);
bool baumer_gear_fits(const struct baumer *baumer, const struct baumer_gear *gear);
enum od_abort baumer_preset_written(void *owner, const struct od_write *write);

/* diagnosis.c */
void baumer_diagnose(struct baumer *baumer, int64_t now_ns);

/* audit_rules.c */
void baumer_check_setup(const struct device *device, const struct finding_sink *sink);
struct speed_range baumer_speed_range(const struct baumer *baumer); /* of 6030h:01 */
/* What a rate reads at one turn a second, if its position has so many units a turn. */
double baumer_rate_per_turn(const struct baumer *baumer, const struct baumer_rate *rate,
                            double position_units);

/* faults.c */
extern const struct fault_kind baumer_faults[];

static inline int16_t saturate_i16(int64_t value)
{
    return (int16_t)clamp_i64(value, INT16_MIN, INT16_MAX);
}
