/* Angles as whole turns and a binary fraction, so that they stay exact however far a shaft goes. */
#pragma once

#include "protocols/base/basics.h"

__extension__ typedef __int128 wide_int;
__extension__ typedef unsigned __int128 wide_unsigned;

/* In units of 2^-64 turns. */
typedef wide_int angle;

#define ANGLE_TURN ((angle)1 << 64)
#define RADIANS_PER_TURN 6.283185307179586

/* Rounds towards minus infinity. The divisor is positive. */
static inline wide_int floor_divide(wide_int value, wide_int divisor)
{
    if (divisor <= INT64_MAX && (divisor & (divisor - 1)) == 0) {
        return value >> __builtin_ctzll((uint64_t)divisor);
    }
    return (value < 0 ? value - divisor + 1 : value) / divisor;
}

/* Never negative. The modulus is positive. */
static inline uint64_t floor_modulo(wide_int value, uint64_t modulus)
{
    if ((modulus & (modulus - 1)) == 0) {
        return (uint64_t)value & (modulus - 1);
    }
    return (uint64_t)(value - floor_divide(value, modulus) * modulus);
}

/* The angle of numerator / denominator turns. The denominator is below 2^63. */
static inline angle angle_from_ratio(wide_int numerator, int64_t denominator)
{
    const wide_int turns = floor_divide(numerator, denominator);
    const wide_unsigned rest = (uint64_t)(numerator - turns * denominator);

    return turns * ANGLE_TURN + (uint64_t)((rest << 64) / (uint64_t)denominator);
}

static inline angle angle_from_turns(double turns)
{
    const double units = turns * 0x1p64;

    /* The processor converts only to 64 bits by itself. */
    return units > -0x1p63 && units < 0x1p63 ? (int64_t)units : (angle)units;
}

static inline double angle_to_turns(angle value)
{
    return (double)value * 0x1p-64;
}

/* Whole steps of 2^-bits turns since angle 0, not wrapped. */
static inline int64_t angle_to_steps(angle value, unsigned bits)
{
    return (int64_t)(value >> (64 - bits));
}
