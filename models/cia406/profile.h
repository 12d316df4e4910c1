/* The encoder profile (CiA 406) on the dictionary of any maker's file, for both buses. */
#pragma once

#include "models/faults/kind.h"
#include "models/generic/profile_objects.h"

/* A model's state for either bus holds one. */
struct cia406 {
    struct profile_objects objects;
    uint64_t steps_per_turn, turns; /* 6501h and 6502h, which need not be powers of two */
    uint16_t alarms;
};

/* For model.complete_config: the sensor's bits, where no key has given them. */
void cia406_choose_resolution(struct device_config *config);

/* Call when the file's rows are in the dictionary, with objects.device and objects.written set. */
void cia406_build(struct cia406 *encoder);

struct position_rule cia406_position_rule(const struct cia406 *encoder);
int64_t cia406_speed(const struct cia406 *encoder);

/* Updates the measured objects. */
void cia406_sample(struct cia406 *encoder, int64_t time_ns);

/* Updates the alarms and the warnings. Returns whether an alarm is present. */
bool cia406_diagnose(struct cia406 *encoder, int64_t now_ns);

/* For any row. A preset stores the offset. */
enum od_abort cia406_written(struct cia406 *encoder, const struct od_write *write);

/* The emergency for an alarm, and its bit of 1001h. */
enum {
    CIA406_ALARM_CODE = 0x1000,
    CIA406_ALARM_REGISTER = 0x01
};

extern const struct fault_kind cia406_faults[];
extern const struct model cia406_canopen_model;

#define CIA406_MODEL                                                                               \
    .name = "cia406", .vendor = "Any", .sensor = SENSOR_OPTICAL,                                   \
    .summary = "Any CiA 406 encoder, from an ENI, ESI, EDS or DCF file",                           \
    .traits = TRAIT_DESCRIBED | TRAIT_RESOLUTIONS | TRAIT_OPERATING_TIME,                          \
    .complete_config = cia406_choose_resolution, .faults = cia406_faults

/* In st_bits and mt_bits, until cia406_choose_resolution. */
#define CIA406_BITS_BY_FILE (-1)
