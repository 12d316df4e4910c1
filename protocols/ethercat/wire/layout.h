/* The data in a slave's SII and ESI file that does not come from its dictionary. */
#pragma once

#include "protocols/base/basics.h"
#include "protocols/ethercat/wire/registers.h"

enum {
    EC_MIN_MAILBOX = 32,
    EC_MAX_MAILBOX = 1024,
    EC_SHORTEST_MAILBOX = 16, /* holds an expedited SDO */
    EC_SII_CONFIG_SIZE = 14,
    EC_ASSIGN_SYNC0 = 0x0300
};

#define EC_MODE_SM_NAME "SM Synchronous"
#define EC_MODE_DC_NAME "DC Sync0 for synchronization"

/* The values of the next three are those of the SII. */
enum ec_sm_role {
    EC_ROLE_UNUSED,
    EC_ROLE_MAILBOX_OUT,
    EC_ROLE_MAILBOX_IN,
    EC_ROLE_OUTPUTS,
    EC_ROLE_INPUTS
};

enum ec_fmmu_use {
    EC_FMMU_UNUSED,
    EC_FMMU_OUTPUTS,
    EC_FMMU_INPUTS,
    EC_FMMU_MAILBOX_STATE
};

enum ec_protocol {
    EC_PROTOCOL_AOE = 0x01,
    EC_PROTOCOL_EOE = 0x02,
    EC_PROTOCOL_COE = 0x04,
    EC_PROTOCOL_FOE = 0x08,
    EC_PROTOCOL_SOE = 0x10,
    EC_PROTOCOL_VOE = 0x20
};

enum ec_clock_kind {
    EC_CLOCK_FULL,
    EC_CLOCK_RECEIVE_TIMES, /* as on simple terminals: nothing from 0910h on */
    EC_CLOCK_NONE
};

struct ec_sm_layout {
    uint16_t start;
    uint16_t length; /* for process data, 0 means the sum of the PDOs */
    uint8_t control;
    enum ec_sm_role role;
    bool op_only; /* the master enables it only in OP */
};

struct ec_layout {
    const char *vendor, *name, *group;
    uint16_t alias;
    uint8_t config_data[EC_SII_CONFIG_SIZE];
    unsigned protocols; /* a set of enum ec_protocol */
    bool lacks_sdo_info, lacks_complete_access;
    bool lacks_firmware; /* AL status is a copy of AL control */
    bool is_from_file; /* the master's setup is compared with `sms`, even where they break a rule */
    uint16_t assign_activate;
    struct ec_sm_layout sms[EC_MAX_SMS];
    struct ec_sm_layout boot_mailbox[2]; /* length 0: the usual one */
    uint16_t min_mailbox, max_mailbox;   /* other lengths that it accepts */
    enum ec_fmmu_use fmmus[EC_MAX_FMMUS];
};

static inline bool ec_layout_has_mailbox(const struct ec_layout *layout)
{
    return layout->sms[EC_SM_MAILBOX_OUT].role == EC_ROLE_MAILBOX_OUT;
}

static inline const struct ec_sm_layout *ec_layout_mailbox(const struct ec_layout *layout,
                                                           unsigned number, bool in_boot)
{
    return in_boot && layout->boot_mailbox[number].length > 0 ? &layout->boot_mailbox[number]
                                                              : &layout->sms[number];
}

/* Up to the last one in use. */
static inline unsigned ec_layout_sm_count(const struct ec_layout *layout)
{
    unsigned count = EC_MAX_SMS;

    while (count > 0 && layout->sms[count - 1].role == EC_ROLE_UNUSED) {
        count--;
    }
    return count;
}

static inline bool ec_sm_has_process_data(const struct ec_sm_layout *sm)
{
    return sm->role == EC_ROLE_OUTPUTS || sm->role == EC_ROLE_INPUTS;
}
