/* How to tell that a continuous or one-shot fault has acted. A per-event fault counts its hits. */
#pragma once

#include "models/faults/kind.h"
#include "protocols/canopen/wire/frame.h"

/* A fault is sampled just before it begins, at each event of its device, at each frame on the bus,
 * and at its end, until it has acted. A one-shot fault has only the first sample. */
struct fault_sample {
    const struct device *device;
    const struct fault *fault;
    int64_t now_ns;
    angle baseline;             /* what `measure` returned at the fault's start */
    const struct event *event;  /* or NULL */
    const struct co_frame *can; /* or NULL */
};

struct fault_effect {
    angle (*measure)(const struct device *device, int64_t now_ns); /* optional */
    bool (*has_acted)(const struct fault_sample *sample); /* NULL if the stack counts the hits */
    const char *otherwise; /* why it has not acted, although the device had power */
};

extern const struct fault_effect when_switched_on, when_shaft_moves, when_rotor_moves,
    when_bit_differs, when_battery_is_used, when_identity_is_read, when_sii_is_read, when_booting,
    when_in_op, when_safeop_is_used, when_clock_is_used, when_node_sends;

/* The kind's own; or by default, that the device has power. */
const struct fault_effect *fault_effect_of(const struct fault_kind *kind);

/* Whether it has no effect if it ends in the instant in which it began. */
bool fault_needs_time(const struct fault_kind *kind);
