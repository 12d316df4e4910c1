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

/* Returns the quotient, which must fit, and leaves the remainder in *value. It multiplies by the
 * reciprocal (Möller and Granlund, 2011), so a constant divisor needs no slow division. */
__attribute__((always_inline)) static inline uint64_t divide_wide(wide_unsigned *value,
                                                                  uint64_t divisor)
{
    const int shift = __builtin_clzll(divisor);
    const uint64_t bottom = divisor << shift;
    const uint64_t reciprocal = (uint64_t)(~(wide_unsigned)0 / bottom);
    const wide_unsigned top = *value << shift;
    const wide_unsigned estimate = (wide_unsigned)reciprocal * (uint64_t)(top >> 64) + top;
    uint64_t quotient = (uint64_t)(estimate >> 64) + 1;
    uint64_t rest = (uint64_t)top - quotient * bottom;
    const bool is_too_high = rest > (uint64_t)estimate;

    quotient -= is_too_high;
    rest += bottom & -(uint64_t)is_too_high;
    if (rest >= bottom) {
        quotient++;
        rest -= bottom;
    }
    *value = rest >> shift;
    return quotient;
}

/* The angle of numerator / denominator turns, rounded down. The denominator is positive. */
static inline angle angle_from_ratio(wide_int numerator, int64_t denominator)
{
    const uint64_t bias_turns = UINT64_C(1) << 63; /* makes the numerator positive */
    wide_unsigned rest =
        (wide_unsigned)numerator + (wide_unsigned)bias_turns * (uint64_t)denominator;
    const uint64_t turns = divide_wide(&rest, (uint64_t)denominator) - bias_turns;

    rest <<= 64;
    return (angle)((wide_unsigned)turns << 64 | divide_wide(&rest, (uint64_t)denominator));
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

/* Of the part of an angle within its turn, to 1e-11. It needs no call and no branch. */
static inline double angle_sine(uint64_t fraction)
{
    const uint64_t half_turn = UINT64_C(1) << 63;
    const uint64_t mirror = -((fraction + half_turn / 2) >> 63); /* in the 2nd and 3rd quadrant */
    const double x = RADIANS_PER_TURN * 0x1p-64 *
                     (double)(int64_t)((fraction ^ mirror) + (mirror << 63) - mirror);
    const double x2 = x * x;
    const double x4 = x2 * x2;

    /* Taylor's series, in terms that the processor can compute at the same time. */
    const double low = 1 - x2 * (1.0 / 6) + x4 * (1.0 / 120 - x2 * (1.0 / 5040));
    const double high =
        1.0 / 362880 - x2 * (1.0 / 39916800) + x4 * (1.0 / 6227020800 - x2 * (1.0 / 1307674368000));

    return x * (low + x4 * x4 * high);
}

static inline double angle_cosine(uint64_t fraction)
{
    return angle_sine(fraction + (UINT64_C(1) << 62));
}
