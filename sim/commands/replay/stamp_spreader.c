#include "sim/commands/replay/stamp_spreader.h"

static void hand_on(struct stamp_spreader *spreader, size_t first, size_t count, int64_t start_ns,
                    int64_t period_ns)
{
    for (size_t i = 0; i < count; i++) {
        spreader->take(spreader->context, spreader->steps[first + i],
                       start_ns + (int64_t)i * period_ns);
    }
}

/* A capture starts within a step of the clock, so its first group fills only the end of that step.
 * `period_ns` and `interval_ns` are those of the second group. */
static void hand_on_first_group(struct stamp_spreader *spreader, int64_t period_ns,
                                int64_t interval_ns)
{
    const int64_t count = (int64_t)spreader->first_count;
    const int64_t own_interval_ns = spreader->stamp_ns - spreader->first_stamp_ns;
    const int64_t own_period_ns = min_i64(own_interval_ns / count, period_ns);
    const bool is_coarse = period_ns < interval_ns && 2 * own_interval_ns <= 3 * interval_ns;

    hand_on(spreader, 0, spreader->first_count,
            is_coarse ? spreader->stamp_ns - count * own_period_ns : spreader->first_stamp_ns,
            own_period_ns);
}

static void hand_on_group(struct stamp_spreader *spreader, int64_t period_ns, int64_t interval_ns)
{
    if (spreader->first_count > 0) {
        hand_on_first_group(spreader, period_ns, interval_ns);
    }
    hand_on(spreader, spreader->first_count, spreader->count - spreader->first_count,
            spreader->stamp_ns, period_ns);
    spreader->count = spreader->first_count = 0;
    spreader->period_ns = period_ns;
    spreader->interval_ns = interval_ns;
}

static void close_group(struct stamp_spreader *spreader, int64_t next_stamp_ns)
{
    const int64_t count = (int64_t)(spreader->count - spreader->first_count);
    const int64_t interval_ns = next_stamp_ns - spreader->stamp_ns;

    if (spreader->interval_ns == 0) {
        spreader->first_count = spreader->count;
        spreader->first_stamp_ns = spreader->stamp_ns;
        spreader->interval_ns = interval_ns;
        return;
    }

    /* A pause after the group must not stretch it. */
    const bool pauses = spreader->period_ns > 0 && interval_ns > 2 * spreader->interval_ns;

    hand_on_group(spreader,
                  pauses ? min_i64(interval_ns / count, spreader->period_ns) : interval_ns / count,
                  interval_ns);
}

void spreader_add(struct stamp_spreader *spreader, struct motion_step step, int64_t stamp_ns)
{
    const bool shares_stamp = spreader->count > 0 && stamp_ns - spreader->stamp_ns < SAME_STAMP_NS;

    if (!shares_stamp) {
        if (spreader->count > 0) {
            close_group(spreader, stamp_ns);
        }
        spreader->stamp_ns = stamp_ns;
    }
    if (spreader->count - spreader->first_count < MAX_SPREAD_STEPS / 2) {
        spreader->steps[spreader->count++] = step;
    } else {
        spreader->steps[spreader->count - 1].turns += step.turns;
        spreader->steps[spreader->count - 1].may_jump = false;
    }
}

bool spreader_finish(struct stamp_spreader *spreader)
{
    const int64_t count = (int64_t)(spreader->count - spreader->first_count);

    if (spreader->interval_ns == 0) {
        return count < 2;
    }

    const int64_t before_ns = spreader->first_count > 0
                                  ? spreader->interval_ns / (int64_t)spreader->first_count
                                  : spreader->period_ns;

    hand_on_group(spreader, min_i64(before_ns, spreader->interval_ns / count),
                  spreader->interval_ns);
    return true;
}
