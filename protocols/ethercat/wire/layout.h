/* The data in a slave's SII and ESI file that does not come from its dictionary. */
#pragma once

#include "protocols/base/basics.h"
#include "protocols/ethercat/wire/registers.h"

enum {
    EC_MIN_MAILBOX = 32,
    EC_MAX_MAILBOX = 1024,
    EC_ASSIGN_SYNC0 = 0x0300
};

#define EC_MODE_SM_NAME "SM Synchronous"
#define EC_MODE_DC_NAME "DC Sync0 for synchronization"

struct ec_sm_layout {
    uint16_t start;
    uint16_t length; /* of a mailbox; the inputs' length follows from the PDOs */
    uint8_t control;
};

struct ec_layout {
    const char *vendor, *name, *group;
    uint16_t alias;
    bool has_foe, lacks_sdo_info, lacks_complete_access;
    struct ec_sm_layout sms[EC_SM_COUNT];
};
