/* One simulated device. It is the first member of its model's state, which hooks cast it to. */
#pragma once

#include "models/base/led.h"
#include "models/device/encoder.h"
#include "models/device/position.h"
#include "protocols/base/event.h"
#include "protocols/base/nvm.h"

enum bus_kind {
    BUS_ETHERCAT,
    BUS_CANOPEN
};

/* With the bus and the sensor, these decide which device keys and faults a model takes. */
enum model_trait {
    TRAIT_RESOLUTIONS = 1,
    TRAIT_FIRMWARE_UPDATE = 2,
    TRAIT_SAFETY = 4,
    TRAIT_OPERATING_TIME = 8, /* stores it when the power fails */
    TRAIT_DESCRIBED = 16,     /* is built from config.description */
    TRAIT_DRIVE = 32          /* it is a drive if its description says so */
};

/* What a device from a file may lack, together with the faults that need it. */
enum device_part {
    PART_FIRMWARE = 1,
    PART_MAILBOX = 2,
    PART_COE = 4,
    PART_CLOCK = 8,
    PART_STORE = 16
};

#define MAX_SIGNATURES 6

/* A CRC that a safety PLC must write. */
struct signature {
    uint32_t address;
    const char *covers;
    uint16_t value, alternative; /* they differ where the layout is in doubt */
    bool checked;                /* its SRDO is enabled */
    bool confirmed;              /* the manual prints this value */
};

struct device;
struct fault_kind;
struct audit_rules;

struct model {
    const char *name, *vendor, *summary;
    enum bus_kind bus;
    enum sensor_kind sensor;
    unsigned traits;

    size_t size; /* of the model's state */

    void (*set_defaults)(const struct model *model, struct device_config *config);
    /* Optional: chooses what the keys have left open, once config->description is known. */
    void (*complete_config)(struct device_config *config);
    /* Adds the dictionary's rows, and sets device->slave or device->node. */
    void (*build)(struct device *device);
    /* Of an encoder, with the present parameters. */
    struct position_rule (*position_rule)(const struct device *device);
    /* Optional: the user's factory values are in place. */
    void (*finish)(struct device *device);
    /* Optional: a set of enum device_part. */
    unsigned (*missing_parts)(const struct device_config *config);
    /* Optional: frees what `build` has allocated. */
    void (*release)(struct device *device);
    /* Optional: after the firmware has started, and before it stops. */
    void (*power_changes)(struct device *device, bool on, int64_t now_ns);
    /* Optional: fills in up to MAX_LEDS, and returns how many. */
    size_t (*leds)(const struct device *device, int64_t now_ns, struct led *leds);
    /* Optional: false while there is no speed. Without this hook, the speed is 6030h:01. */
    bool (*speed)(const struct device *device, int64_t *speed);
    /* With TRAIT_SAFETY: fills in up to MAX_SIGNATURES for the present parameters. */
    size_t (*signatures)(const struct device *device, struct signature *signatures);
    const struct fault_kind *faults, *safety_faults; /* optional: of this family only */
    const struct audit_rules *audit_rules;           /* optional */
    const struct model *on_canopen; /* optional: what a key for CANopen turns it into */
    const void *variant;            /* the data that differs within a family */
};

struct device {
    struct nvm nvm; /* large, so not between the parts that each cycle needs */
    struct device_config config;
    size_t number; /* its place on the bench */
    struct event_sink events;
    struct ec_slave *slave; /* one of these two */
    struct co_node *node;
    struct shaft *shaft;     /* the one that config.shaft names */
    struct encoder *encoder; /* NULL for a device without a sensor */
    unsigned forced_causes;
    bool watchdog_expired, started_by_watchdog;
    int64_t outage_ends_ns;       /* until then it has no power, whatever its supply */
    struct identity own_identity; /* without the fault wrong-identity */
    bool switched_on;
    bool powered; /* switched on, with enough supply */
    int64_t power_on_ns, earlier_operating_ns;
    int64_t boot_ns; /* the latest start of the firmware */
    struct od od;
};

static inline bool is_encoder(const struct device_config *config)
{
    return config->model->sensor != SENSOR_NONE;
}

/* Makes a device without power. On failure returns NULL, with the reason in `error`. */
struct device *device_create(const struct device_config *config, struct shaft *shaft,
                             const struct event_sink *events, char *error, size_t error_size);
void device_destroy(struct device *device);

/* When the switch or the supply will next give or take the power: now_ns, later, or TIME_NEVER. */
int64_t device_power_change_ns(const struct device *device, int64_t now_ns);

/* Carries that out if it is due. After true, the caller must update the bus. */
bool device_update_power(struct device *device, int64_t now_ns);

/* For an encoder: takes the physical values that are given; see environment_change. Afterwards
 * the caller must update the bus. */
void device_change(struct device *device, int64_t now_ns, const struct parameters *changes,
                   int64_t over_ns);

/* Writes a number from inside the device, in any bus state and without an SDO event. The row's
 * limits and its hook apply. Afterwards the caller must update the bus. */
enum od_abort device_write_object(struct device *device, uint32_t address, int64_t value,
                                  int64_t now_ns);

/* For a model: its firmware starts from the beginning. */
void device_note_start(struct device *device, int64_t now_ns);

/* Runs the firmware's next supervision now, so that it does not miss a short fault. */
void device_check_soon(struct device *device, int64_t now_ns);

/* Updates all objects. For an encoder with power, also gives 6004h, and the speed if it is valid.
 */
struct device_report {
    bool powered, has_speed;
    angle sensed; /* after the sensor and its steps, before scaling */
    uint32_t position;
    int64_t speed;
};

struct device_report device_report(struct device *device, int64_t now_ns);

/* The errors that the firmware can detect: a set of enum cause. */
unsigned device_causes(const struct device *device, int64_t time_ns);

/* Over the device's whole life. */
int64_t device_operating_ns(const struct device *device, int64_t now_ns);
void device_store_operating_time(struct device *device, int64_t now_ns);

/* As 6508h shows it. */
uint32_t device_tenth_hours(const struct device *device, int64_t now_ns);

/* The unit of 6508h, and its value at which encoders warn. */
#define TENTH_HOUR_NS (NS_PER_HOUR / 10)
#define OPERATING_TIME_LIMIT 1000000
