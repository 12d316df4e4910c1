/* The states of both buses, and what a master can ask for, as one enum. */
#pragma once

#include "models/device/device.h"

enum device_state {
    STATE_OFF,
    STATE_INIT,
    STATE_PREOP,
    STATE_BOOT,
    STATE_SAFEOP,
    STATE_OP,
    STATE_BOOTING,
    STATE_STOPPED,

    /* Only requests. */
    STATE_ACKNOWLEDGE,
    STATE_RESET,
    STATE_RESET_COMMUNICATION,
    STATE_UNKNOWN
};

enum device_state device_state_of(const struct device *device);

/* The AL status's error flag, or a bit in a node's error register. */
bool device_shows_error(const struct device *device);

enum device_state state_from_al(unsigned value);
enum device_state state_from_nmt(unsigned state);
enum device_state state_from_command(unsigned command);

/* NULL if that bus has no such state. */
const char *state_word(enum device_state state, enum bus_kind bus);
