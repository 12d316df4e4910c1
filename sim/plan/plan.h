/* The bench as the user describes it: shafts and devices, before any of them exists. */
#pragma once

#include <jansson.h>

#include "models/device/device.h"
#include "sim/plan/timing_profile.h"
#include "sim/util/problem.h"

#define MAX_DEVICES 4096
#define MAX_SHAFTS 1024
#define ANY_DEVICE SIZE_MAX /* in place of a device's number */
#define DEFAULT_SHAFT "shaft"

/* A value that the user has not given, and that plan_complete chooses. */
#define NOT_GIVEN INT64_MIN

struct planned_device {
    struct device_config config;
    int64_t count, serial, node, clock_error_ppb;
    int64_t slave;                         /* its place in the ENI file from 1, or 0 */
    struct slave_description *description; /* from its own file; shared like the settings */
    struct timing_request timing;
    json_t *given; /* the user's keys and values, as text; shared like the config's settings */
    bool named;
    size_t shaft;     /* its place in the plan */
    const char *path; /* where a file describes it; or NULL */
    long line;
};

struct planned_shaft {
    char name[NAME_SIZE];
    angle start;
    int64_t speed_urpm;
    struct rotor rotor;
    bool described, has_drive;
    bool integrated; /* it is driven, or plays a trace */
};

/* The first shaft of a complete plan is DEFAULT_SHAFT. */
struct plan {
    uint64_t seed;
    enum timing_profile timing; /* for the devices that choose none */
    size_t shaft_count, device_count;
    struct planned_shaft *shafts;
    struct planned_device *devices;
    struct project_line *line; /* NULL without ENI and ESI files */
};

/* A shaft at rest, to be filled in at once. NULL on failure. */
struct planned_shaft *plan_add_shaft(struct plan *plan, const char *name, struct problem *problem);

/* These fail with the nearest name. */
bool plan_find_shaft(const struct plan *plan, const char *name, size_t *number,
                     struct problem *problem);
bool plan_find_device(const struct plan *plan, const char *name, size_t *number,
                      struct problem *problem);

/* The device of a complete plan, without power. NULL on failure. A caller that only reads the
 * dictionary passes any shaft, and NULL for `events`. */
struct device *planned_device_create(const struct planned_device *planned, struct shaft *shaft,
                                     const struct event_sink *events, struct problem *problem);

/* Adds the place that describes the device to the problem, and returns false. */
bool planned_device_fail(const struct planned_device *device, struct problem *problem);

/* Takes a file's vendor, product and revision, except those that a key has set. */
void planned_device_take_identity(struct planned_device *device, const struct identity *identity);

bool check_resolution(const struct device_config *config, struct problem *problem);

/* Frees what the copies of a device share. */
void planned_device_release(const struct planned_device *device);

/* Appends `count` copies of the device, and takes over its settings whatever the result. */
bool plan_add_device(struct plan *plan, const struct planned_device *device,
                     struct problem *problem);

/* Adds the slaves of the line, chooses names, serial numbers, node-IDs, crystals and response
 * times, and checks the whole. */
bool plan_complete(struct plan *plan, struct problem *problem);

/* Before plan_complete: every device responds at once, whatever its keys say. */
void plan_remove_response_times(struct plan *plan);

size_t plan_count_on(const struct plan *plan, enum bus_kind bus);
void plan_free(struct plan *plan);
