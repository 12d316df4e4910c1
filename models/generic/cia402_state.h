/* The state machine of a drive (CiA 402), with the transitions that the controlword commands. */
#pragma once

#include "protocols/base/basics.h"

/* The values are the bits of the statusword, 6041h. */
enum cia402_state {
    CIA402_SWITCH_ON_DISABLED = 0x40,
    CIA402_READY_TO_SWITCH_ON = 0x21,
    CIA402_SWITCHED_ON = 0x23,
    CIA402_OPERATION_ENABLED = 0x27,
    CIA402_QUICK_STOP_ACTIVE = 0x07,
    CIA402_FAULT_REACTION_ACTIVE = 0x0F,
    CIA402_FAULT = 0x08
};

/* Bits of the controlword, 6040h. */
enum {
    CIA402_SWITCH_ON = 0x0001,
    CIA402_ENABLE_VOLTAGE = 0x0002,
    CIA402_NO_QUICK_STOP = 0x0004,
    CIA402_ENABLE_OPERATION = 0x0008,
    CIA402_START_HOMING = 0x0010,
    CIA402_FAULT_RESET = 0x0080,
    CIA402_HALT = 0x0100
};

/* The values of 6060h. */
enum cia402_mode {
    CIA402_NO_MODE = 0,
    CIA402_HOMING = 6,
    CIA402_CYCLIC_POSITION = 8,
    CIA402_CYCLIC_VELOCITY = 9,
    CIA402_CYCLIC_TORQUE = 10
};

/* It does not leave the two states of a fault. With `resumes`, "enable operation" ends a quick
 * stop. */
enum cia402_state cia402_next_state(enum cia402_state state, unsigned controlword, bool resumes);

static inline bool cia402_is_faulty(unsigned statusword)
{
    return statusword & CIA402_FAULT;
}
