/* Numbers and quantities as users write them. A failure says what would be right. */
#pragma once

#include "models/base/angle.h"
#include "sim/util/problem.h"
#include "sim/util/text/units.h"

/* Decimal, 0x1F, 1Fh or 16#1F. A failure leaves the value alone, as a reader may go on with it. */
bool parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                   struct problem *problem);

/* The same for what manuals print in hexadecimal: 0130 is refused, as it may be such a number. */
bool parse_code(const char *text, int64_t min, int64_t max, int64_t *value,
                struct problem *problem);

/* 6004h, 0x6004, 16#6004 or 6004, then perhaps a colon and a sub-index; all of it hexadecimal. */
bool parse_object_address(const char *text, uint16_t *index, uint8_t *subindex);

/* The same as one number for fault_matches_object. No sub-index means all of them. */
bool parse_object_pattern(const char *text, uint32_t *pattern, struct problem *problem);

/* `words` ends with NULL. */
bool parse_choice(const char *text, const char *const *words, size_t *choice,
                  struct problem *problem);

/* A number and its unit. `implied_unit` may be NULL; then a bare number is refused. */
bool parse_quantity(const char *text, enum dimension dimension, const char *implied_unit,
                    long double *value, struct problem *problem);

/* What 1 means in a set-point, a trace or a model: an angle, a speed or a torque. */
struct scale {
    enum dimension dimension;
    long double size; /* in rev, rev/s or N m */
};

/* As in 0.1 deg, 100 rpm or 1/4096 rev. */
bool parse_scale(const char *text, struct scale *scale, struct problem *problem);

/* The scale of a bare unit, as in rad/s. False if it is no angle, speed or torque. */
bool scale_of_unit(const char *name, struct scale *scale);

/* From 0 to max_ns. */
bool parse_time(const char *text, int64_t max_ns, int64_t *time_ns, struct problem *problem);
bool parse_angle(const char *text, angle *value, struct problem *problem);
bool parse_speed(const char *text, const char *implied_unit, int64_t *speed_urpm,
                 struct problem *problem);

/* One of CANopen's standard rates. */
bool parse_bitrate(const char *text, int64_t *bitrate, struct problem *problem);

#define LONGEST_TIME_NS (1000000 * NS_PER_HOUR)
