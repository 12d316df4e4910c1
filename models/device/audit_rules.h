/* The mistakes that a master can make with an encoder, and each family's rules for them. */
#pragma once

#include "models/device/device.h"

enum finding_kind {
    FINDING_PRESET_BEFORE_SCALING,
    FINDING_PRESET_WITHOUT_EFFECT,
    FINDING_PRESET_OUT_OF_RANGE,
    FINDING_RANGE_LEAPS,
    FINDING_GEAR_OUT_OF_RANGE,
    FINDING_RESTART_NEEDED,
    FINDING_SPEED_SATURATES,
    FINDING_WRITE_IN_WRONG_STATE,
    FINDING_REFUSED_WRITE_IGNORED,
    FINDING_STORED_TOO_OFTEN,
    FINDING_STATE_REFUSED,
    FINDING_CYCLE_TOO_SHORT,
    FINDING_CYCLE_TOO_LONG,
    FINDING_SYNC0_START_PASSED,
    FINDING_NO_DRIFT_COMPENSATION,
    FINDING_EMERGENCY_UNREAD,
    FINDING_ADDRESS_NOT_STORED,
    FINDING_LSS_IN_WRONG_STATE,
    FINDING_GUARDING_WITH_HEARTBEAT,
    FINDING_COB_ID_COLLISION,
    FINDING_SAFETY_WORD_MISPLACED,
    FINDING_WRONG_SIGNATURE,
    FINDING_START_NOT_VALIDATED,
    FINDING_BUS_LOAD,
    FINDING_SII_READ_WHILE_BUSY,
    FINDING_STATE_NOT_AWAITED,
    FINDING_SDO_NOT_AWAITED,
    FINDING_REQUEST_DURING_BOOT,
    FINDING_RESET_DURING_STORE,
    FINDING_POWER_CUT_DURING_STORE,
    FINDING_SYNC0_START_FAR_AHEAD,
    FINDING_SYNC0_AFTER_SAFEOP,
    FINDING_SYNC0_OUT_OF_PHASE,
    FINDING_CLOCK_NOT_SET,
    FINDING_WRONG_FRAME_LENGTH,
    FINDING_KIND_COUNT
};

#define FINDING_OBJECTS 3

/* The address of an object's sub-index 0, or of a slave controller's register. */
#define OBJECT(index) OD_ADDRESS(index, 0)

struct finding_details {
    enum finding_kind kind;
    uint32_t objects[FINDING_OBJECTS]; /* addresses; the rest are 0 */
    int64_t values[7];                 /* in the order of the text in sim/audit/finding.c */
};

struct finding_sink {
    void (*take)(void *context, const struct finding_details *details);
    void *context;
};

static inline void report_finding(const struct finding_sink *sink, struct finding_details details)
{
    sink->take(sink->context, &details);
}

#define MAX_SPEED_RANGES 2

struct speed_range {
    uint32_t object, scaling; /* the value's address, and that of what scales it */
    double per_turn;          /* its value at one turn a second */
    int64_t limit;
};

/* What a family's manual says of a mistake. */
struct manual_reference {
    const char *chapter;     /* NULL if the family cannot have it */
    const char *consequence; /* NULL if it is the usual one */
};

/* The hooks run on the bus path, and change nothing. Each is optional. */
struct audit_rules {
    struct manual_reference references[FINDING_KIND_COUNT];
    uint32_t node_object, bitrate_object; /* with CANopen: where LSS stores them too */

    /* 6003h has just been written. */
    void (*check_preset)(const struct device *device, const struct finding_sink *sink);
    /* The encoder runs, and the master has finished setting it up. */
    void (*check_setup)(const struct device *device, const struct finding_sink *sink);
    /* Whether a write to this object, which is not 1010h, has stored parameters. */
    bool (*has_stored)(const struct device *device, uint32_t address);
    /* Fills in up to MAX_SPEED_RANGES, and returns how many. */
    size_t (*speed_ranges)(const struct device *device, struct speed_range *ranges);
    /* The longest EtherCAT cycle with which the speed is valid, or TIME_NEVER. */
    int64_t (*max_cycle_ns)(const struct device *device);
};

static inline const struct audit_rules *audit_rules_of(const struct device *device)
{
    static const struct audit_rules none;

    return device->config.model->audit_rules ? device->config.model->audit_rules : &none;
}

/* For check_setup. The sensor's count wraps after `turns`; the scaled one must wrap there too. */
static inline void check_range_divides(uint64_t units_per_turn, uint64_t turns, uint64_t range,
                                       const struct finding_sink *sink)
{
    if (units_per_turn * turns % range != 0) {
        report_finding(
            sink, (struct finding_details){FINDING_RANGE_LEAPS,
                                           {OBJECT(0x6002), OBJECT(0x6001)},
                                           {(int64_t)range, (int64_t)(units_per_turn * turns)}});
    }
}
