/* The position arithmetic of the encoder profile (CiA 406), in exact integers. */
#pragma once

#include "models/base/angle.h"

/* Bits of the operating parameters, 6000h. */
enum {
    PROFILE_REVERSED = 0x0001,
    PROFILE_SCALING = 0x0004
};

struct scaling {
    bool reversed;
    uint64_t physical_range; /* in steps; the count wraps there first. 0: it is endless. */
    uint64_t multiplier, divider;
    uint64_t range;
    bool reverses_position; /* `reversed` applies to the scaled position, not to the steps */
};

/* The parameters that convert the sensor's steps to 6004h. */
struct position_rule {
    struct scaling scaling;
    int64_t correction_steps, offset;
    uint32_t added; /* after the wrap at the range */
};

/* A total measuring range of 0 means 2^32. */
static inline uint64_t range_of(uint32_t total_measuring_range)
{
    return total_measuring_range ? total_measuring_range : UINT64_C(1) << 32;
}

static inline bool is_power_of_two(uint64_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/* In measuring units and in the counting direction, never wrapped: for speeds. */
wide_int scaling_travel(const struct scaling *scaling, int64_t steps);

/* 0 to range - 1. */
uint64_t scaling_position(const struct scaling *scaling, int64_t steps, int64_t offset);

uint32_t position_by_rule(const struct position_rule *rule, int64_t steps);

/* The offset with which `steps` reads as `preset`. It fits 32 bits if the range does. */
int64_t scaling_offset_for(const struct scaling *scaling, int64_t steps, uint64_t preset);

/* What to add to `steps`, a multiple of physical_range, to come nearest to `remembered`. This is
 * how an encoder finds its count again after it was turned without power. */
int64_t correction_towards(int64_t steps, int64_t remembered, int64_t physical_range);

/* change * multiplier / divider a second, rounded to the nearest. A 0 for either counts as 1. */
int64_t rate_per_second(wide_int change, int64_t interval_ns, uint64_t multiplier,
                        uint64_t divider);
