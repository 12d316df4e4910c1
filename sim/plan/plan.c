#include "sim/plan/plan.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "models/generic/cia402.h"
#include "protocols/canopen/node/context.h"
#include "sim/plan/project_line.h"
#include "sim/util/log.h"
#include "sim/util/text/name.h"
#include "sim/util/text/suggest.h"

#define CRYSTAL_TOLERANCE_PPB 20000.0

static bool append_shaft(struct plan *plan, const char *name, struct problem *problem)
{
    struct planned_shaft *shafts =
        plan->shaft_count < MAX_SHAFTS
            ? realloc(plan->shafts, (plan->shaft_count + 1) * sizeof *shafts)
            : NULL;

    if (!shafts) {
        return fail_usage(problem, "a bench holds at most %d shafts", MAX_SHAFTS);
    }
    plan->shafts = shafts;
    shafts[plan->shaft_count] = (struct planned_shaft){.rotor = rotor_default()};
    return parse_name(name, shafts[plan->shaft_count++].name, problem);
}

struct planned_shaft *plan_add_shaft(struct plan *plan, const char *name, struct problem *problem)
{
    size_t number = 0;

    if ((plan->shaft_count == 0 && !append_shaft(plan, DEFAULT_SHAFT, problem)) ||
        (!plan_find_shaft(plan, name, &number, problem) && !append_shaft(plan, name, problem)) ||
        !plan_find_shaft(plan, name, &number, problem)) {
        return NULL;
    }
    if (plan->shafts[number].described) {
        fail_usage(problem, "two shafts are named '%s'; give each its own name", name);
        return NULL;
    }
    plan->shafts[number].described = true;
    return &plan->shafts[number];
}

static const char *name_at(const struct plan *plan, bool of_shaft, size_t number)
{
    return of_shaft ? plan->shafts[number].name : plan->devices[number].config.name;
}

static bool find_name(const struct plan *plan, bool of_shaft, const char *name, size_t *number,
                      struct problem *problem)
{
    const size_t count = of_shaft ? plan->shaft_count : plan->device_count;
    struct suggestion suggestion = {.typed = name};

    for (size_t i = 0; i < count; i++) {
        if (strcmp(name_at(plan, of_shaft, i), name) == 0) {
            *number = i;
            return true;
        }
    }
    for (size_t i = 0; i < count; i++) {
        suggestion_offer(&suggestion, name_at(plan, of_shaft, i));
    }
    if (!suggestion.nearest) {
        return fail_usage(problem, "there is no device '%s', nor any other", name);
    }
    return fail_usage(problem, "there is no %s '%s'; did you mean '%s'?",
                      of_shaft ? "shaft" : "device", name, suggestion.nearest);
}

bool plan_find_shaft(const struct plan *plan, const char *name, size_t *number,
                     struct problem *problem)
{
    return find_name(plan, true, name, number, problem);
}

bool plan_find_device(const struct plan *plan, const char *name, size_t *number,
                      struct problem *problem)
{
    return find_name(plan, false, name, number, problem);
}

bool planned_device_fail(const struct planned_device *device, struct problem *problem)
{
    return device->path && fail_at_line(problem, device->path, device->line);
}

struct device *planned_device_create(const struct planned_device *planned, struct shaft *shaft,
                                     const struct event_sink *events, struct problem *problem)
{
    char error[512];
    struct device *device = device_create(
        &planned->config, shaft, events ? events : &(struct event_sink){0}, error, sizeof error);

    if (!device) {
        fail_usage(problem, "%s: %s", planned->config.name, error);
        planned_device_fail(planned, problem);
    }
    return device;
}

void planned_device_take_identity(struct planned_device *device, const struct identity *identity)
{
    struct identity *own = &device->config.identity;

    if (!json_object_get(device->given, "vendor-id")) {
        own->vendor_id = identity->vendor_id;
    }
    if (!json_object_get(device->given, "product-code")) {
        own->product_code = identity->product_code;
    }
    if (!json_object_get(device->given, "revision")) {
        own->revision = identity->revision;
    }
}

bool check_resolution(const struct device_config *config, struct problem *problem)
{
    return !(config->model->traits & TRAIT_RESOLUTIONS) ||
           config->st_bits + config->mt_bits <= 32 ||
           fail_usage(problem, "st-bits and mt-bits add up to %d, but a position has 32 bits",
                      (int)(config->st_bits + config->mt_bits));
}

void planned_device_release(const struct planned_device *device)
{
    free(device->config.settings);
    json_decref(device->given);
    description_free(device->description);
}

bool plan_add_device(struct plan *plan, const struct planned_device *device,
                     struct problem *problem)
{
    const size_t count = plan->device_count + (size_t)device->count;
    struct planned_device *devices =
        count <= MAX_DEVICES ? realloc(plan->devices, count * sizeof *devices) : NULL;

    if (!devices) {
        planned_device_release(device);
        return fail_usage(problem, "a bench holds at most %d devices", MAX_DEVICES);
    }
    plan->devices = devices;
    for (int64_t i = 0; i < device->count; i++) {
        struct planned_device *copy = &devices[plan->device_count++];

        /* The copies share the settings. The last has the count 1, and frees them. */
        *copy = *device;
        copy->count = device->count - i;
        copy->named = device->named && i == 0;
        copy->slave = device->slave ? device->slave + i : 0;
        copy->serial = device->serial == NOT_GIVEN ? NOT_GIVEN : device->serial + i;
        copy->node = device->node == NOT_GIVEN || device->node == CO_UNCONFIGURED
                         ? device->node
                         : device->node + i;
    }
    return true;
}

/* Among the devices before `number`, and those whose names the user gave. */
static bool name_is_taken(const struct plan *plan, size_t number, const char *name)
{
    for (size_t i = 0; i < plan->device_count; i++) {
        const struct planned_device *other = &plan->devices[i];

        if (i != number && (i < number || other->named) && strcmp(other->config.name, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool choose_name(struct plan *plan, size_t number, struct problem *problem)
{
    struct planned_device *device = &plan->devices[number];
    char stem[NAME_SIZE];
    size_t suffix = 1;

    if (device->named) {
        return !name_is_taken(plan, number, device->config.name) ||
               fail_usage(problem, "two devices are named '%s'; give each its own name",
                          device->config.name);
    }
    memcpy(stem, device->config.name, sizeof stem);
    for (size_t i = 0; i < number; i++) {
        suffix += plan->devices[i].config.model == device->config.model &&
                  strncmp(plan->devices[i].config.name, stem, strlen(stem)) == 0;
    }
    while (name_is_taken(plan, number, device->config.name)) {
        suffix += suffix == 1;
        snprintf(device->config.name, NAME_SIZE, "%s-%zu", stem, suffix++);
    }
    return true;
}

static const struct planned_device *holder_of_node(const struct plan *plan, int64_t node)
{
    for (size_t i = 0; i < plan->device_count; i++) {
        if (plan->devices[i].node == node) {
            return &plan->devices[i];
        }
    }
    return NULL;
}

static bool choose_node(struct plan *plan, struct planned_device *device, struct problem *problem)
{
    if (device->node == CO_UNCONFIGURED) {
        device->config.node = device->node;
        return true;
    }
    for (int64_t node = 1; device->node == NOT_GIVEN; node++) {
        device->node = holder_of_node(plan, node) ? NOT_GIVEN : node;
    }
    if (device->node > CO_MAX_NODE) {
        return fail_usage(problem, "%s would get node-ID %ld, but the highest is %d",
                          device->config.name, device->node, CO_MAX_NODE);
    }
    if (holder_of_node(plan, device->node) != device) {
        log_note("warning: %s and %s both have node-ID %ld",
                 holder_of_node(plan, device->node)->config.name, device->config.name,
                 device->node);
    }
    device->config.node = device->node;
    return true;
}

/* A drive's shaft needs no description of its own. */
static bool connect_drive(struct plan *plan, struct planned_device *device, struct problem *problem)
{
    const struct device_config *config = &device->config;

    if (!is_drive(config) && config->description &&
        (config->turns_shaft || json_object_get(device->given, "counts"))) {
        return fail_usage(problem,
                          "%s does not map 6040h and 6041h, so it is no drive, and takes neither "
                          "'shaft' nor 'counts'",
                          config->name);
    }
    if (!config->turns_shaft) {
        return true;
    }
    if (!plan_find_shaft(plan, config->shaft, &device->shaft, problem) &&
        (!append_shaft(plan, config->shaft, problem) ||
         !plan_find_shaft(plan, config->shaft, &device->shaft, problem))) {
        return false;
    }

    struct planned_shaft *shaft = &plan->shafts[device->shaft];

    if (shaft->has_drive) {
        return fail_usage(problem, "%s is the second drive on the shaft '%s'; give it its own",
                          config->name, shaft->name);
    }
    shaft->has_drive = shaft->integrated = true;
    return true;
}

static bool complete_from_file(struct device_config *config, struct problem *problem)
{
    if (!config->model->complete_config) {
        return true;
    }
    if (!config->description) {
        return fail_usage(problem,
                          "%s needs a file: give it esi=FILE, eds=FILE, or a place in an ENI file",
                          config->name);
    }
    config->model->complete_config(config);
    return check_resolution(config, problem);
}

bool plan_complete(struct plan *plan, struct problem *problem)
{
    if (plan->shaft_count == 0 && !append_shaft(plan, DEFAULT_SHAFT, problem)) {
        return false;
    }
    if (!plan_fill_line(plan, problem)) {
        return false;
    }
    if (plan_count_on(plan, BUS_CANOPEN) > CO_MAX_NODE) {
        return fail_usage(problem, "a CAN bus holds at most %d nodes", CO_MAX_NODE);
    }
    for (size_t i = 0; i < plan->device_count; i++) {
        if (!connect_drive(plan, &plan->devices[i], problem)) {
            return planned_device_fail(&plan->devices[i], problem);
        }
    }
    for (size_t i = 0; i < plan->device_count; i++) {
        struct planned_device *device = &plan->devices[i];
        struct device_config *config = &device->config;

        if (!choose_name(plan, i, problem) || !complete_from_file(config, problem) ||
            !plan_find_shaft(plan, config->shaft, &device->shaft, problem) ||
            (config->model->bus == BUS_CANOPEN && !choose_node(plan, device, problem))) {
            return planned_device_fail(device, problem);
        }
        config->seed = random_bits(plan->seed, i);
        timing_profile_apply(&device->timing, plan->timing, config);
        config->identity.serial = device->serial == NOT_GIVEN
                                      ? config->identity.serial + (uint32_t)i
                                      : (uint32_t)device->serial;
        config->clock_error_ppb =
            device->clock_error_ppb == NOT_GIVEN
                ? (int64_t)(CRYSTAL_TOLERANCE_PPB * random_uniform(config->seed, 0))
                : device->clock_error_ppb;
    }
    return true;
}

void plan_remove_response_times(struct plan *plan)
{
    for (size_t i = 0; i < plan->device_count; i++) {
        plan->devices[i].timing = (struct timing_request){.profile = TIMING_INSTANT};
    }
}

size_t plan_count_on(const struct plan *plan, enum bus_kind bus)
{
    size_t count = 0;

    for (size_t i = 0; i < plan->device_count; i++) {
        count += plan->devices[i].config.model->bus == bus;
    }
    return count;
}

void plan_free(struct plan *plan)
{
    for (size_t i = 0; i < plan->device_count; i++) {
        if (plan->devices[i].count == 1) {
            planned_device_release(&plan->devices[i]);
        }
    }
    free(plan->devices);
    free(plan->shafts);
    project_line_free(plan->line);
    *plan = (struct plan){0};
}
