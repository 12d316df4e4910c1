/* The keys of the kinds that EtherCAT and CANopen both have, so that one step fits either bus. */
#pragma once

#include "models/faults/kind.h"
#include "protocols/od/sdo_faults.h"

#define LONGEST_FAULT_NS ((double)NS_PER_HOUR)

#define KEY(name_, type_, default_, ...)                                                           \
    {                                                                                              \
        .name = (name_), .type = (type_), .default_text = (default_), __VA_ARGS__                  \
    }
#define RANGE_KEY(name, type, default_text, min_, max_, meaning_)                                  \
    KEY(name, type, default_text, .min = (min_), .max = (max_), .meaning = (meaning_))
#define TIME_KEY(name, default_text, meaning)                                                      \
    RANGE_KEY(name, KEY_TIME, default_text, 0, LONGEST_FAULT_NS, meaning)
#define NUMBER_KEY(name, default_text, min, max, meaning)                                          \
    RANGE_KEY(name, KEY_NUMBER, default_text, min, max, meaning)
#define CHOICE_KEY(name, default_text, choices_, meaning_)                                         \
    KEY(name, KEY_CHOICE, default_text, .choices = (choices_), .meaning = (meaning_))

#define EMERGENCY_CODE_KEY NUMBER_KEY("code", "0x1000", 0, UINT16_MAX, "the emergency's error code")
#define EMERGENCY_REGISTER_KEY NUMBER_KEY("register", "0x01", 0, UINT8_MAX, "its error register")

/* All keys of the sdo-* kinds. */
#define SDO_READ_KEYS                                                                              \
    [SDO_KEY_OBJECT] =                                                                             \
        KEY("object", KEY_OBJECT, KEY_OPTIONAL, .meaning = "only transfers of this object")
#define SDO_KEYS                                                                                   \
    SDO_READ_KEYS, [SDO_KEY_ONLY] = KEY("only", KEY_CHOICE, "any", .choices = sdo_directions,      \
                                        .meaning = "which transfers", .not_random = true)
#define SDO_ABORT_KEYS                                                                             \
    SDO_KEYS, [SDO_KEY_CODE] = NUMBER_KEY("code", "0x08000000", 1, UINT32_MAX, "the abort code"),  \
              [SDO_KEY_VALUE] =                                                                    \
                  KEY("value", KEY_NUMBER, KEY_OPTIONAL, .min = INT32_MIN, .max = UINT32_MAX,      \
                      .meaning = "only writes of this value", .not_random = true)
#define SDO_DELAY_KEYS                                                                             \
    SDO_KEYS, [SDO_KEY_DELAY] = TIME_KEY("by", "500 ms", "how late the answer is")
#define SDO_FOUR_BYTES_KEYS                                                                        \
    SDO_READ_KEYS, [SDO_KEY_FILL] =                                                                \
                       NUMBER_KEY("fill", "0", 0, UINT8_MAX, "the value of each added byte")
#define SDO_EMERGENCY_KEYS                                                                         \
    SDO_KEYS, [SDO_KEY_CODE] = EMERGENCY_CODE_KEY, [SDO_KEY_REGISTER] = EMERGENCY_REGISTER_KEY

extern const char *const sdo_directions[];

/* The `refusal` of sdo-abort. */
const char *refuse_value_of_read(const struct device_config *config, const double *values);

#define SLOW_BOOT_KEY TIME_KEY("by", "2 s", "how long the firmware takes to start")
#define SLOW_STATE_CHANGE_KEY TIME_KEY("by", "1 s", "how long a change takes")
