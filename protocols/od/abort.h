/* SDO abort codes (CiA 301), which CoE shares. */
#pragma once

enum od_abort {
    OD_OK = 0,
    OD_ABORT_TOGGLE = 0x05030000,
    OD_ABORT_TIMED_OUT = 0x05040000, /* also reported for a write without a response */
    OD_ABORT_COMMAND = 0x05040001,
    OD_ABORT_NO_MEMORY = 0x05040005,
    OD_ABORT_ACCESS = 0x06010000,
    OD_ABORT_READ_ONLY = 0x06010002,
    OD_ABORT_COUNT_NOT_ZERO = 0x06010003,
    OD_ABORT_NO_COMPLETE_ACCESS = 0x06010004,
    OD_ABORT_NO_OBJECT = 0x06020000,
    OD_ABORT_NOT_MAPPABLE = 0x06040041,
    OD_ABORT_PDO_TOO_LONG = 0x06040042,
    OD_ABORT_INCOMPATIBLE = 0x06040043,
    OD_ABORT_HARDWARE = 0x06060000,
    OD_ABORT_LENGTH = 0x06070010,
    OD_ABORT_TOO_LONG = 0x06070012,
    OD_ABORT_TOO_SHORT = 0x06070013,
    OD_ABORT_NO_SUBINDEX = 0x06090011,
    OD_ABORT_VALUE = 0x06090030,
    OD_ABORT_TOO_HIGH = 0x06090031,
    OD_ABORT_TOO_LOW = 0x06090032,
    OD_ABORT_GENERAL = 0x08000000,
    OD_ABORT_CANNOT_STORE = 0x08000020,
    OD_ABORT_LOCAL_CONTROL = 0x08000021,
    OD_ABORT_STATE = 0x08000022,
    OD_ABORT_NO_DATA = 0x08000024,
};

/* The code that a device sends instead of the standard one. A list ends with a zero entry. */
struct od_abort_substitute {
    enum od_abort standard, sent;
};

static inline enum od_abort od_abort_as_sent(const struct od_abort_substitute *substitutes,
                                             enum od_abort code)
{
    for (; substitutes && substitutes->standard != OD_OK; substitutes++) {
        if (substitutes->standard == code) {
            return substitutes->sent;
        }
    }
    return code;
}
