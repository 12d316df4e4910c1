/* What faults do to an encoder's mechanics, sensor and surroundings, over time.
 *
 * Defects do not change the physical values, so those apply again when a fault ends. Each change
 * starts a new period. Earlier periods are kept for the speed calculation. */
#pragma once

#include "models/base/angle.h"

#define DEFECT_HISTORY 512

/* How the rotor has followed its coupling since the slip last changed. */
struct coupling_slip {
    bool disturbed, broken;
    int64_t slip_ppm;
    int64_t since_ns;
    angle drive, rotor; /* at since_ns */
    double speed;       /* of the rotor then, in turns a second */
};

/* Why a reading stands still. */
enum freeze_reason {
    HOLD_FROZEN = 1,
    HOLD_NO_LINK = 2
};

/* What happens to the sensor's angle, in this order. */
struct misreading {
    bool reversed;
    angle pivot;
    angle jump;
    int64_t wrong_turns;
    int64_t drift_urpm, drift_since_ns;
    unsigned holds;
    angle held;
    uint64_t flipped_bits, stuck_low, stuck_high; /* of the count of steps */
};

/* All zeros without a fault. */
struct defects {
    int64_t from_ns;
    double dirt, field_loss; /* parts of the signal */
    double noise;            /* in turns */
    bool heated, supply_dips, battery_low, battery_empty;
    double temperature_c, supply_v;
    struct coupling_slip slip;
    struct misreading misreading;
};

struct defect_history {
    size_t count;            /* of all periods so far */
    uint64_t changes;        /* also those within a period */
    struct defects *periods; /* the owner's room for DEFECT_HISTORY */
};

/* For a time before the history, returns its oldest period. */
const struct defects *defects_search(const struct defect_history *history, int64_t time_ns);

static inline const struct defects *defects_at(const struct defect_history *history,
                                               int64_t time_ns)
{
    static const struct defects none;

    return history->count == 0 ? &none : defects_search(history, time_ns);
}

/* The defects from now_ns on, for the caller to edit. */
struct defects *defects_change(struct defect_history *history, int64_t now_ns);

angle misread_angle(const struct misreading *misreading, angle measured, int64_t time_ns);
int64_t misread_steps(const struct misreading *misreading, int64_t steps);
