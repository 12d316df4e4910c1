#include "sim/bench/device_state.h"

#include "protocols/canopen/node/node.h"
#include "protocols/ethercat/slave/slave.h"

enum device_state state_from_al(unsigned value)
{
    const unsigned state = value & EC_STATE_MASK;

    return state == EC_INIT     ? STATE_INIT
           : state == EC_PREOP  ? STATE_PREOP
           : state == EC_BOOT   ? STATE_BOOT
           : state == EC_SAFEOP ? STATE_SAFEOP
           : state == EC_OP     ? STATE_OP
                                : STATE_UNKNOWN;
}

enum device_state state_from_nmt(unsigned state)
{
    return state == CO_OPERATIONAL      ? STATE_OP
           : state == CO_PREOPERATIONAL ? STATE_PREOP
           : state == CO_STOPPED        ? STATE_STOPPED
                                        : STATE_BOOTING;
}

enum device_state state_from_command(unsigned command)
{
    return command == CO_NMT_START                 ? STATE_OP
           : command == CO_NMT_STOP                ? STATE_STOPPED
           : command == CO_NMT_PREOPERATIONAL      ? STATE_PREOP
           : command == CO_NMT_RESET_NODE          ? STATE_RESET
           : command == CO_NMT_RESET_COMMUNICATION ? STATE_RESET_COMMUNICATION
                                                   : STATE_UNKNOWN;
}

enum device_state device_state_of(const struct device *device)
{
    if (!device->powered) {
        return STATE_OFF;
    }
    return device->slave ? state_from_al(device->slave->state)
                         : state_from_nmt(device->node->state);
}

bool device_shows_error(const struct device *device)
{
    return device->powered &&
           (device->slave ? device->slave->error : od_number(&device->od, 0x1001, 0) != 0);
}

const char *state_word(enum device_state state, enum bus_kind bus)
{
    static const char *const words[][2] = {
        [STATE_OFF] = {"off", "off"},
        [STATE_INIT] = {"init", NULL},
        [STATE_PREOP] = {"preop", "pre-operational"},
        [STATE_BOOT] = {"boot", NULL},
        [STATE_SAFEOP] = {"safeop", NULL},
        [STATE_OP] = {"op", "operational"},
        [STATE_BOOTING] = {NULL, "booting"},
        [STATE_STOPPED] = {NULL, "stopped"},
        [STATE_ACKNOWLEDGE] = {"acknowledge", NULL},
        [STATE_RESET] = {NULL, "reset"},
        [STATE_RESET_COMMUNICATION] = {NULL, "reset-communication"},
        [STATE_UNKNOWN] = {"unknown", "unknown"}};

    return words[state][bus];
}
