/* The kinds of fault, as data. Steps, the listing, the schema and the page all come from these. */
#pragma once

#include "models/device/device.h"
#include "protocols/base/fault.h"

enum fault_stage {
    STAGE_SENSOR,
    STAGE_FIRMWARE,
    STAGE_SDO,
    STAGE_ETHERCAT,
    STAGE_CAN,
    STAGE_SAFETY,
    STAGE_COUNT
};

enum fault_mode {
    FAULT_CONTINUOUS, /* is in force from its start to its end */
    FAULT_PER_EVENT,  /* calls fault_try_hit for each event that it could hit */
    FAULT_ONE_SHOT    /* acts once, and takes no time */
};

/* Each with the unit of its value, and of the key's limits. */
enum fault_key_type {
    KEY_TIME,        /* ns; negative only if the key's `min` is */
    KEY_ANGLE,       /* rev */
    KEY_SPEED,       /* rpm */
    KEY_RATIO,       /* 1 */
    KEY_TEMPERATURE, /* degrees Celsius */
    KEY_VOLTAGE,     /* V */
    KEY_NUMBER,
    KEY_OBJECT, /* for fault_matches_object */
    KEY_CHOICE
};

#define MAX_FAULT_TURNS 1e9 /* of a KEY_ANGLE */

#define KEY_REQUIRED NULL
#define KEY_OPTIONAL ""

struct fault_key {
    const char *name; /* must differ from the keys that every fault step has */
    enum fault_key_type type;
    const char *default_text; /* as a user would write it, KEY_REQUIRED or KEY_OPTIONAL */
    double min, max;
    const char *meaning;
    const char *const *choices; /* ends with NULL */
    bool not_random;            /* random sweeps leave it at its default */
};

struct fault_kind {
    const char *name;
    enum fault_stage stage;
    enum fault_mode mode;
    const char *summary;
    const char *event_name; /* of FAULT_PER_EVENT: what `count` counts, as in "frames" */
    struct fault_key keys[FAULT_MAX_KEYS];

    /* Optional. Kinds may share a name if no device has both. */
    bool (*applies_to)(const struct device_config *config);
    unsigned needs; /* a set of enum device_part; STAGE_SDO implies CoE, unless this is given */
    /* Optional: what is wrong with these values on this device, or NULL. */
    const char *(*refusal)(const struct device_config *config, const double *values);
    /* Begins the fault, or with NULL ends it. The device may be without power, and a fault outlasts
     * a power cycle. Afterwards the bench looks at links, power and deadlines again. */
    void (*apply)(const struct fault_kind *kind, struct device *device, struct fault *fault,
                  int64_t now_ns);
    /* Optional: runs at the start, and then at each time that it returns. */
    int64_t (*tick)(const struct fault_kind *kind, struct device *device, struct fault *fault,
                    int64_t now_ns);
    /* Optional, and not for FAULT_PER_EVENT: see effects.h. */
    const struct fault_effect *effect;
    unsigned tag; /* for hooks that serve several kinds */
};

/* The places of the keys of sensor_faults. */
enum {
    SENSOR_KEY_AMOUNT = 0,
    SENSOR_KEY_BIT = 0,
    SENSOR_KEY_LEVEL = 1
};

/* The bit that stuck-bit or flipped-bit acts on. */
static inline int64_t sensor_fault_bit(const struct device_config *config,
                                       const struct fault *fault)
{
    return fault_has_key(fault, SENSOR_KEY_BIT) ? fault_number(fault, SENSOR_KEY_BIT)
                                                : config->st_bits - 1;
}

/* Each table, like a model's own `faults`, ends with a kind without a name. */
extern const struct fault_kind sensor_faults[], firmware_faults[], ethercat_link_faults[],
    ethercat_stack_faults[], canopen_bus_faults[], canopen_stack_faults[];

#define FAULT_MAX_KINDS 96 /* of one device */

/* The kinds that a device has, from number 0; then NULL. */
const struct fault_kind *fault_kind_of(const struct device_config *config, size_t number);

const char *fault_stage_name(enum fault_stage stage);

static inline size_t fault_key_count(const struct fault_kind *kind)
{
    size_t count = 0;

    while (count < FAULT_MAX_KEYS && kind->keys[count].name) {
        count++;
    }
    return count;
}

static inline bool has_safety(const struct device_config *config)
{
    return config->model->traits & TRAIT_SAFETY;
}
