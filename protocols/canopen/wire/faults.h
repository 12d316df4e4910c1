/* The ways in which a node can misbehave. Each is a slot of the node's `faults`. */
#pragma once

#include "protocols/od/sdo_faults.h"

/* The comments name each one's keys, in order. */
enum co_fault {
    CO_FAULT_LINK_DOWN,
    CO_FAULT_BUS_WARNING,
    CO_FAULT_ERROR_PASSIVE,
    CO_FAULT_BUS_OFF,
    CO_FAULT_SILENCE,
    CO_FAULT_DROP_FRAMES, /* identifier */
    CO_FAULT_BABBLING,    /* identifier, load, period */
    CO_FAULT_DUPLICATE_NODE,
    CO_FAULT_LOST_HEARTBEAT,
    CO_FAULT_LOST_EMERGENCY,
    CO_FAULT_GUARDING_TOGGLE,
    CO_FAULT_DROP_PDOS,  /* number */
    CO_FAULT_SHORT_PDOS, /* number, bytes */
    CO_FAULT_LATE_PDOS,  /* number, time */

    CO_FAULT_EMERGENCY, /* code, register */
    CO_FAULT_SLOW_BOOT, /* time */
    CO_FAULT_NO_BOOT,
    CO_FAULT_MISSING_BOOT_UP,
    CO_FAULT_REFUSE_STATE, /* state */
    CO_FAULT_SLOW_STATE,   /* state, time */

    CO_FAULT_SRDO_MISMATCH, /* number, bit */
    CO_FAULT_SRDO_MISSING,  /* number */
    CO_FAULT_SRDO_LATE,     /* number, time */
    CO_FAULT_SRDO_ORDER,    /* number */
    CO_FAULT_SRDO_OVERRUN,  /* number, time */
    CO_FAULT_SRDO_STALE,    /* number */
    CO_FAULT_INVALID_CONFIGURATION,

    CO_FAULT_SDO, /* the first of enum sdo_fault */
    CO_FAULT_COUNT = CO_FAULT_SDO + SDO_FAULT_COUNT
};

/* fault_try_hit for a fault whose first key, if it is given, says what it is about. */
static inline bool co_fault_try_hit(struct fault *fault, uint32_t subject, int64_t now_ns)
{
    return fault_matches_object(fault, 0, subject) && fault_try_hit(fault, now_ns);
}
