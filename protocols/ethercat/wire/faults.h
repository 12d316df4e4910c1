/* The faults that can be injected into a slave, or into the cable at its port 0. */
#pragma once

#include "protocols/ethercat/wire/registers.h"
#include "protocols/od/sdo_faults.h"

enum ec_fault {
    /* Frame faults. */
    EC_FAULT_DROP,
    EC_FAULT_DAMAGE,
    EC_FAULT_DELAY,
    EC_FAULT_REPEAT,
    EC_FAULT_WORKING_COUNTER,
    EC_FAULT_LOST_READ,
    EC_FRAME_FAULT_COUNT,

    EC_FAULT_LINK_DOWN = EC_FRAME_FAULT_COUNT,
    EC_FAULT_LINK_FLAP, /* only while the link is down */
    EC_FAULT_LOST_SYNC0,
    EC_FAULT_EMERGENCY,
    EC_FAULT_SLOW_BOOT,
    EC_FAULT_NO_BOOT,
    EC_FAULT_REFUSE_STATE,
    EC_FAULT_SLOW_STATE,
    EC_FAULT_MAILBOX_ERROR,
    EC_FAULT_SDO, /* the first of enum sdo_fault */
    EC_FAULT_COUNT = EC_FAULT_SDO + SDO_FAULT_COUNT
};

/* Indexes into the values of a fault. The first key selects what the fault applies to. */
enum {
    EC_KEY_ONLY = 0,  /* enum ec_traffic, or enum ec_mailbox_service */
    EC_KEY_STATE = 0, /* for ec_fault_state */
    EC_KEY_BY = 1,    /* a time, or a change to the working counter */
    EC_KEY_CODE = 1,
    EC_KEY_DIRECTION = 1, /* enum ec_direction */
    EC_KEY_CAUSE = 2,     /* enum ec_damage */

    /* For faults without such a first key. */
    EC_KEY_SYNC_CODE = 0,
    EC_KEY_BOOT_TIME = 0,
    EC_KEY_ERROR_CODE = 0,
    EC_KEY_ERROR_REGISTER = 1
};

enum ec_traffic {
    EC_TRAFFIC_ANY,
    EC_TRAFFIC_CYCLIC, /* logical datagrams */
    EC_TRAFFIC_ACYCLIC
};

enum ec_mailbox_service {
    EC_SERVICE_ANY,
    EC_SERVICE_SDO,
    EC_SERVICE_SDO_INFO,
    EC_SERVICE_FOE
};

enum ec_direction {
    EC_FORWARD, /* into port 0 */
    EC_RETURN
};

enum ec_damage {
    EC_BAD_CHECKSUM,
    EC_BAD_SYMBOL
};

static inline enum ec_state ec_fault_state(const double *values)
{
    static const enum ec_state choices[] = {EC_INIT, EC_PREOP, EC_SAFEOP, EC_OP, EC_BOOT};

    return choices[(size_t)values[EC_KEY_STATE]];
}

/* Whether the fault hits a request for `state`. A fault without a state applies to all states. */
static inline bool ec_fault_try_hit_state(struct fault *fault, unsigned state, int64_t now_ns)
{
    return fault &&
           (!fault_has_key(fault, EC_KEY_STATE) || ec_fault_state(fault->values) == state) &&
           fault_try_hit(fault, now_ns);
}
