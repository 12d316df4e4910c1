/* The units that encsim knows, and their spellings. */
#pragma once

#include "protocols/base/basics.h"
#include "sim/util/text/phrase.h"

/* Each with its own unit, in which a quantity is given. */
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

/* multiplier / divider of the dimension's own unit. The two are apart so that 90 deg is exact. */
struct unit {
    long double multiplier, divider;
};

/* Letter case is ignored. A speed may be any angle per any time, as in mrad/ms or "deg per s". */
bool unit_find(const char *name, enum dimension dimension, struct unit *unit);

/* What the unit is in its dimension's own; 0 if it is not of that dimension. */
long double unit_size(const char *name, enum dimension dimension);

/* The usual units of a dimension, with commas between them. */
struct phrase unit_list(enum dimension dimension);
