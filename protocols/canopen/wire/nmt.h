/* NMT states and commands (CiA 301). */
#pragma once

enum co_state {
    CO_BOOTING = 0x00,
    CO_STOPPED = 0x04,
    CO_OPERATIONAL = 0x05,
    CO_PREOPERATIONAL = 0x7F,
    CO_UNPOWERED = 0x100,
};

enum co_nmt_command {
    CO_NMT_START = 0x01,
    CO_NMT_STOP = 0x02,
    CO_NMT_PREOPERATIONAL = 0x80,
    CO_NMT_RESET_NODE = 0x81,
    CO_NMT_RESET_COMMUNICATION = 0x82,
};

static inline const char *co_state_name(unsigned state)
{
    switch (state) {
    case CO_BOOTING:
        return "booting";
    case CO_STOPPED:
        return "stopped";
    case CO_OPERATIONAL:
        return "operational";
    case CO_PREOPERATIONAL:
        return "pre-operational";
    default:
        return "absent";
    }
}
