#include "models/device/position.h"

static wide_int scale(const struct scaling *scaling, wide_int steps)
{
    if (scaling->multiplier == scaling->divider) {
        return steps;
    }
    return floor_divide(steps * scaling->multiplier, scaling->divider);
}

wide_int scaling_travel(const struct scaling *scaling, int64_t steps)
{
    return scale(scaling, scaling->reversed ? -(wide_int)steps : steps);
}

uint64_t scaling_position(const struct scaling *scaling, int64_t steps, int64_t offset)
{
    const bool mirrored = scaling->reversed && scaling->reverses_position;
    wide_int counted = scaling->reversed && !mirrored ? -(wide_int)steps : steps;

    if (scaling->physical_range != 0) {
        counted = floor_modulo(counted, scaling->physical_range);
    }
    counted = scale(scaling, counted);
    return floor_modulo((mirrored ? -counted : counted) + offset, scaling->range);
}

uint32_t position_by_rule(const struct position_rule *rule, int64_t steps)
{
    return (uint32_t)scaling_position(&rule->scaling, steps + rule->correction_steps,
                                      rule->offset) +
           rule->added;
}

int64_t scaling_offset_for(const struct scaling *scaling, int64_t steps, uint64_t preset)
{
    const int64_t range = (int64_t)scaling->range;
    const int64_t offset =
        (int64_t)(preset % scaling->range) - (int64_t)scaling_position(scaling, steps, 0);

    return offset > INT32_MAX ? offset - range : offset < INT32_MIN ? offset + range : offset;
}

int64_t correction_towards(int64_t steps, int64_t remembered, int64_t physical_range)
{
    const wide_int wraps =
        floor_divide((wide_int)remembered - steps + physical_range / 2, physical_range);

    return (int64_t)(wraps * physical_range);
}

int64_t rate_per_second(wide_int change, int64_t interval_ns, uint64_t multiplier, uint64_t divider)
{
    const wide_unsigned size = (wide_unsigned)(change < 0 ? -change : change);
    const uint64_t limited = size < INT64_MAX ? (uint64_t)size : INT64_MAX;
    const wide_unsigned bottom =
        (wide_unsigned)(uint64_t)max_i64(interval_ns, 1) * (divider ? divider : 1);
    const wide_unsigned top =
        (wide_unsigned)limited * (multiplier ? multiplier : 1) * NS_PER_S + bottom / 2;
    const wide_unsigned rate =
        (top | bottom) >> 64 == 0 ? (uint64_t)top / (uint64_t)bottom : top / bottom;

    return (change < 0 ? -1 : 1) * (rate < INT64_MAX ? (int64_t)rate : INT64_MAX);
}
