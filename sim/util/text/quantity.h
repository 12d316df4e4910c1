/* Numbers and quantities as users write them. A failure says what would be right. */
#pragma once

#include "models/base/angle.h"
#include "sim/util/problem.h"

/* Each with the unit in which parse_quantity gives it. */
enum dimension {
    DIMENSION_TIME,    /* s */
    DIMENSION_ANGLE,   /* rev */
    DIMENSION_SPEED,   /* rpm */
    DIMENSION_LENGTH,  /* m */
    DIMENSION_RATIO,   /* 1 */
    DIMENSION_BITRATE, /* bit/s */
    DIMENSION_COUNT,
    DIMENSION_DRIFT,        /* 1/K */
    DIMENSION_ACCELERATION, /* rev/s2 */
    DIMENSION_JERK,         /* rev/s3 */
    DIMENSION_FREQUENCY,    /* Hz */
    DIMENSION_TORQUE,       /* N m */
    DIMENSION_INERTIA,      /* kg m2 */
    DIMENSION_VISCOSITY,    /* N m s/rad */
    DIMENSION_STIFFNESS,    /* N m/rad */
    DIMENSION_TEMPERATURE,  /* degrees Celsius */
    DIMENSION_VOLTAGE,      /* V */
    DIMENSION_FIELD,        /* T */
};

/* Decimal, 0x1F or 1Fh. A failure leaves the value alone, as a reader may go on with it. */
bool parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                   struct problem *problem);

/* The same for what manuals print in hexadecimal: 0130 is refused, as it may be such a number. */
bool parse_code(const char *text, int64_t min, int64_t max, int64_t *value,
                struct problem *problem);

/* 6004h, 0x6004 or 6004, then perhaps a colon and a sub-index; all of it hexadecimal. */
bool parse_object_address(const char *text, uint16_t *index, uint8_t *subindex);

/* The same as one number for fault_matches_object. No sub-index means all of them. */
bool parse_object_pattern(const char *text, uint32_t *pattern, struct problem *problem);

/* `words` ends with NULL. */
bool parse_choice(const char *text, const char *const *words, size_t *choice,
                  struct problem *problem);

/* What the unit is in its dimension's own; 0 if it is not of that dimension. */
long double unit_size(const char *name, enum dimension dimension);

/* A number and its unit. `implied_unit` may be NULL; then a bare number is refused. */
bool parse_quantity(const char *text, enum dimension dimension, const char *implied_unit,
                    long double *value, struct problem *problem);

/* From 0 to max_ns. */
bool parse_time(const char *text, int64_t max_ns, int64_t *time_ns, struct problem *problem);
bool parse_angle(const char *text, angle *value, struct problem *problem);
bool parse_speed(const char *text, const char *implied_unit, int64_t *speed_urpm,
                 struct problem *problem);

/* One of CANopen's standard rates. */
bool parse_bitrate(const char *text, int64_t *bitrate, struct problem *problem);

#define LONGEST_TIME_NS (1000000 * NS_PER_HOUR)
