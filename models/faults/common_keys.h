/* The keys of the kinds that EtherCAT and CANopen both have, so that one step fits either bus. */
#pragma once

#include "models/faults/kind.h"
#include "protocols/od/sdo_faults.h"

#define LONGEST_FAULT_NS ((double)NS_PER_HOUR)

#define TIME_KEY(name, preset, meaning)                                                            \
    {                                                                                              \
        name, KEY_TIME, preset, 0, LONGEST_FAULT_NS, meaning, NULL                                 \
    }
#define NUMBER_KEY(name, preset, min, max, meaning)                                                \
    {                                                                                              \
        name, KEY_NUMBER, preset, min, max, meaning, NULL                                          \
    }
#define CHOICE_KEY(name, preset, choices, meaning)                                                 \
    {                                                                                              \
        name, KEY_CHOICE, preset, 0, 0, meaning, choices                                           \
    }

/* The first key of every sdo-* kind. */
#define SDO_OBJECT_KEY                                                                             \
    {                                                                                              \
        "object", KEY_OBJECT, KEY_OPTIONAL, 0, 0, "only transfers of this object", NULL            \
    }
#define SDO_KEYS SDO_OBJECT_KEY, CHOICE_KEY("only", "any", sdo_directions, "which transfers")
#define SDO_VALUE_KEY                                                                              \
    NUMBER_KEY("value", KEY_OPTIONAL, INT32_MIN, UINT32_MAX, "only writes of this value")
#define SDO_ABORT_CODE_KEY NUMBER_KEY("code", "0x08000000", 1, UINT32_MAX, "the abort code")
#define SDO_DELAY_KEY TIME_KEY("by", "500 ms", "how late the answer is")

/* Of emergency, and after the object of sdo-emergency. */
#define EMERGENCY_CODE_KEY NUMBER_KEY("code", "0x1000", 0, UINT16_MAX, "the emergency's error code")
#define EMERGENCY_REGISTER_KEY NUMBER_KEY("register", "0x01", 0, UINT8_MAX, "its error register")

extern const char *const sdo_directions[];

/* The `refusal` of sdo-abort. */
const char *refuse_value_of_read(const struct device_config *config, const double *values);

#define SLOW_BOOT_KEY TIME_KEY("by", "2 s", "how long the firmware takes to start")
#define SLOW_STATE_CHANGE_KEY TIME_KEY("by", "1 s", "how long a change takes")
