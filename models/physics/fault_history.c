#include "models/physics/fault_history.h"

#include "models/physics/shaft.h"

const struct defects *defects_search(const struct defect_history *history, int64_t time_ns)
{
    size_t low = history->count - min_size(history->count, DEFECT_HISTORY);
    size_t high = history->count - 1;

    /* Nearly every call asks for the present. */
    if (history->periods[high % DEFECT_HISTORY].from_ns <= time_ns) {
        low = high;
    }
    while (low < high) {
        const size_t middle = (low + high + 1) / 2;

        if (history->periods[middle % DEFECT_HISTORY].from_ns <= time_ns) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return &history->periods[low % DEFECT_HISTORY];
}

struct defects *defects_change(struct defect_history *history, int64_t now_ns)
{
    history->changes++;
    if (history->count == 0) {
        history->periods[history->count++] = (struct defects){.from_ns = INT64_MIN};
    }

    struct defects *latest = &history->periods[(history->count - 1) % DEFECT_HISTORY];

    /* The changes of one instant are one period. */
    if (latest->from_ns >= now_ns) {
        return latest;
    }

    struct defects *next = &history->periods[history->count++ % DEFECT_HISTORY];

    *next = *latest;
    next->from_ns = now_ns;
    return next;
}

angle misread_angle(const struct misreading *misreading, angle measured, int64_t time_ns)
{
    if (misreading->holds) {
        return misreading->held;
    }
    if (misreading->reversed) {
        measured = 2 * misreading->pivot - measured;
    }
    if (misreading->drift_urpm != 0) {
        measured += angle_from_ratio((wide_int)misreading->drift_urpm *
                                         (time_ns - misreading->drift_since_ns),
                                     MICRO_RPM * 60 * NS_PER_S);
    }
    return measured + misreading->jump + misreading->wrong_turns * ANGLE_TURN;
}

int64_t misread_steps(const struct misreading *misreading, int64_t steps)
{
    return (int64_t)((((uint64_t)steps ^ misreading->flipped_bits) & ~misreading->stuck_low) |
                     misreading->stuck_high);
}
