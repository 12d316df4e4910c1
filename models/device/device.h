/* One simulated encoder. A model's own state starts with this, so a pointer to one is the other. */
#pragma once

#include "models/base/led.h"
#include "models/device/config.h"
#include "models/device/position.h"
#include "models/physics/sensor.h"
#include "protocols/base/event.h"
#include "protocols/base/nvm.h"

enum bus_kind {
    BUS_ETHERCAT,
    BUS_CANOPEN
};

/* Beyond the bus, what decides which device keys a model takes. */
enum model_trait {
    TRAIT_RESOLUTIONS = 1,
    TRAIT_FIRMWARE_UPDATE = 2,
    TRAIT_SAFETY = 4
};

#define MAX_SIGNATURES 6

/* A CRC that a safety PLC must write. */
struct signature {
    uint32_t address;
    const char *covers;
    uint16_t value, alternative; /* they differ where the layout is in doubt */
    bool checked;                /* its SRDO is enabled */
    bool confirmed;              /* the manual prints this very value */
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
    /* Adds the dictionary's rows, and sets device->slave or device->node. */
    void (*build)(struct device *device);
    /* With the present parameters. */
    struct position_rule (*position_rule)(const struct device *device);
    /* Optional: the user's factory values are in place. */
    void (*finish)(struct device *device);
    /* Optional: after the firmware has started, and before it stops. */
    void (*power_changes)(struct device *device, bool on, int64_t now_ns);
    /* Optional: fills in up to MAX_LEDS, and returns how many. */
    size_t (*leds)(const struct device *device, int64_t now_ns, struct led *leds);
    /* Optional: false while there is no speed. Without this hook, the speed is 6030h:01. */
    bool (*speed)(const struct device *device, int64_t *speed);
    /* With TRAIT_SAFETY: fills in up to MAX_SIGNATURES for the present parameters. */
    size_t (*signatures)(const struct device *device, struct signature *signatures);
    const struct fault_kind *faults; /* optional: those that only this family has */
    const struct audit_rules
        *audit_rules;    /* optional: for the audit; see models/device/audit_rules.h */
    const void *variant; /* what tells the models of one family apart */
};

struct device {
    struct device_config config;
    size_t number; /* its place on the bench */
    struct event_sink events;
    struct ec_slave *slave; /* one of these two */
    struct co_node *node;
    struct environment environment;
    struct defect_history defects;
    struct coupling coupling;
    struct sensor sensor;
    int64_t counted_turn, lost_turns; /* of a turn counter that depends on a battery */
    unsigned forced_causes;
    bool watchdog_expired, started_by_watchdog;
    int64_t outage_ends_ns;       /* until then it has no power, whatever its supply */
    struct identity own_identity; /* while it poses as another */
    bool coupling_broke;          /* and that has been reported */
    bool switched_on;
    bool powered; /* switched on, with enough supply */
    int64_t power_on_ns, earlier_operating_ns;
    int64_t slave_boot_ns; /* also after a watchdog reset; a node has its own reset_ns */
    struct od od;
    struct nvm nvm;
};

/* Makes an encoder without power. On failure returns NULL, with the reason in `error`. */
struct device *device_create(const struct device_config *config, struct shaft *shaft,
                             const struct event_sink *events, char *error, size_t error_size);
void device_destroy(struct device *device);

/* When the switch or the supply will next give or take the power: now_ns, later, or TIME_NEVER. */
int64_t device_power_change_ns(const struct device *device, int64_t now_ns);

/* Carries that out if it is due. After true, the bus that holds the device must be told. */
bool device_update_power(struct device *device, int64_t now_ns);

/* Takes the physical values that are given; see environment_change. */
void device_change(struct device *device, int64_t now_ns, const struct parameters *changes,
                   int64_t over_ns);

/* For a model: its firmware starts from the beginning. */
void device_note_start(struct device *device);

/* Call before anything that changes whether the turn counter works. */
void device_count_turns(struct device *device, int64_t now_ns);

/* Brings the firmware's next look at its causes forward to now, so that it misses no short fault.
 */
void device_check_soon(struct device *device, int64_t now_ns);

/* What the sensor and its turn counter measure, before any misreading. */
angle device_measured_angle(const struct device *device, int64_t time_ns);

/* What the sensor reads, in steps of its singleturn resolution. It wraps only at 2^60. */
int64_t device_steps(const struct device *device, int64_t time_ns);

/* What a master could read at this instant: 6004h, and the model's speed object if it is valid. */
struct device_report {
    bool powered, has_speed;
    angle sensed; /* after the sensor and its steps, before scaling */
    uint32_t position;
    int64_t speed;
};

struct device_report device_report(struct device *device, int64_t now_ns);

double device_temperature_c(const struct device *device, int64_t time_ns);
double device_supply_v(const struct device *device, int64_t time_ns);
double device_battery_v(const struct device *device, int64_t time_ns);
unsigned device_causes(const struct device *device, int64_t time_ns);

/* Over the encoder's life. device_keep_operating_time writes it to non-volatile memory. */
int64_t device_operating_ns(const struct device *device, int64_t now_ns);
void device_keep_operating_time(struct device *device, int64_t now_ns);

/* As 6508h shows it. */
uint32_t device_tenth_hours(const struct device *device, int64_t now_ns);

/* The unit of 6508h, and its value at which encoders warn. */
#define TENTH_HOUR_NS (NS_PER_HOUR / 10)
#define OPERATING_TIME_LIMIT 1000000
