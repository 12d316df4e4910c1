/* Gives each slave of the project's line its device. */
#include <stdlib.h>
#include <string.h>

#include "sim/formats/esi_description.h"
#include "sim/plan/device_keys.h"
#include "sim/plan/project_line.h"

static bool is_on_line(const struct planned_device *device)
{
    return device->config.model->bus == BUS_ETHERCAT;
}

static bool has_key(const struct planned_device *device, const char *key)
{
    return json_object_get(device->given, key) != NULL;
}

static struct planned_device *device_at(const struct plan *plan, int64_t place)
{
    for (size_t i = 0; i < plan->device_count; i++) {
        if (plan->devices[i].slave == place) {
            return &plan->devices[i];
        }
    }
    return NULL;
}

/* So `--device slave=5,name=encoder` runs a scenario that has an `encoder` of its own. */
static bool is_replaced(const struct plan *plan, const struct planned_device *device)
{
    for (size_t i = 0; device->path && device->named && i < plan->device_count; i++) {
        const struct planned_device *other = &plan->devices[i];

        if (!other->path && other->slave && other->named &&
            strcmp(other->config.name, device->config.name) == 0) {
            return device->count == 1 && is_on_line(device);
        }
    }
    return false;
}

static void remove_replaced(struct plan *plan)
{
    for (size_t i = plan->device_count; i-- > 0;) {
        struct planned_device *device = &plan->devices[i];

        if (is_replaced(plan, device)) {
            planned_device_release(device);
            memmove(device, device + 1, (--plan->device_count - i) * sizeof *device);
        }
    }
}

static bool check_place(const struct plan *plan, const struct planned_device *device,
                        struct problem *problem)
{
    const struct planned_device *first = device_at(plan, device->slave);

    return plan_find_slave(plan, device->slave, problem) &&
           (first == device || fail_usage(problem, "both %s and %s are slave %ld; keep one",
                                          first->config.name, device->config.name, device->slave));
}

/* The first free slave that would become this model anyway. */
static bool choose_place(const struct plan *plan, struct planned_device *device,
                         struct problem *problem)
{
    const struct eni *eni = &plan->line->eni;

    for (size_t i = 0; i < eni->count && !has_key(device, "esi"); i++) {
        if (model_for_slave(&eni->slaves[i]) == device->config.model &&
            is_encoder(&device->config) && !device_at(plan, (int64_t)i + 1)) {
            device->slave = (int64_t)i + 1;
            return true;
        }
    }
    return fail_usage(problem,
                      "%s has no place on the line of %s; give it one with slave=N, from 1 to %zu",
                      device->config.name, plan->line->eni_path, eni->count);
}

static bool add_other_slaves(struct plan *plan, struct problem *problem)
{
    const struct eni *eni = &plan->line->eni;

    for (size_t i = 0; i < eni->count; i++) {
        struct device_draft draft;

        if (device_at(plan, (int64_t)i + 1)) {
            continue;
        }
        device_draft_begin(&draft, model_for_slave(&eni->slaves[i]));
        draft.device.slave = (int64_t)i + 1;
        if (!device_draft_add_to(&draft, plan, problem)) {
            return false;
        }
    }
    return true;
}

/* Why an encoder's model cannot be at that place at all, or NULL. */
static const char *obstacle_for_encoder(const struct eni *eni, size_t place)
{
    const struct slave_description *description = eni->slaves[place - 1].description;

    for (size_t i = place; i < eni->count; i++) {
        if (eni->slaves[i].parent == place && eni->slaves[i].parent_port != EC_PORT_OUT) {
            return "has a slave at its port C or D";
        }
    }
    if (!(description->protocols & EC_PROTOCOL_COE)) {
        return "has no mailbox with CoE";
    }
    for (unsigned number = 0; number < EC_SM_COUNT; number++) {
        const struct ec_sm_layout *sm = &description->sms[number];

        if (sm->role != EC_ROLE_UNUSED && sm->role != EC_ROLE_MAILBOX_OUT + number) {
            return "has other SyncManagers than SM2 for outputs and SM3 for inputs";
        }
        if (sm->length > 0 &&
            (sm->start < EC_RAM_START || sm->start + sm->length > EC_MEMORY_SIZE)) {
            return "has a SyncManager outside the model's memory, 1000h to 2FFFh";
        }
    }
    return NULL;
}

static bool give_sync_managers(const struct eni *eni, struct planned_device *device,
                               struct problem *problem)
{
    const struct eni_slave *slave = &eni->slaves[device->slave - 1];
    const char *obstacle = obstacle_for_encoder(eni, (size_t)device->slave);

    if (obstacle) {
        return fail_usage(problem,
                          "%s cannot be slave %ld '%s', which %s; --device generic,slave=%ld "
                          "follows the file",
                          device->config.model->name, device->slave, slave->label, obstacle,
                          device->slave);
    }
    for (unsigned number = 0; number < EC_SM_COUNT; number++) {
        const struct ec_sm_layout *given = &slave->description->sms[number];
        struct ec_sm_layout *sm = &device->config.sms[number];

        if (given->role != EC_ROLE_UNUSED) {
            sm->start = given->start;
            sm->control = given->control;
            sm->length = number <= EC_SM_MAILBOX_IN ? given->length : sm->length;
        }
    }
    return true;
}

/* Its key esi= counts like --esi, for this slave alone. */
static bool add_own_esi(const struct project_line *line, const struct planned_device *device,
                        struct problem *problem)
{
    struct esi_match *match = &line->matches[device->slave - 1];

    if (match->description) {
        return true;
    }
    *match = (struct esi_match){.description = device->description};
    return esi_add_details(line->eni.slaves[device->slave - 1].description, device->description) ||
           fail_bench(problem, "out of memory");
}

/* What a key has set stands against the file. */
static bool take_place(const struct project_line *line, struct planned_device *device,
                       struct problem *problem)
{
    const struct eni_slave *slave = &line->eni.slaves[device->slave - 1];
    const struct identity *identity = &slave->description->identity;
    struct device_config *config = &device->config;

    if (!device->named) {
        snprintf(config->name, sizeof config->name, "slave%ld", device->slave);
        device->named = true;
    }
    planned_device_take_identity(device, identity);
    /* Most projects have 0 here, while an encoder always has a number. */
    if (device->serial == NOT_GIVEN && (identity->serial != 0 || !is_encoder(config))) {
        device->serial = identity->serial;
    }
    config->alias = has_key(device, "alias") ? config->alias : slave->alias;
    config->parent = slave->parent;
    config->parent_port = slave->parent_port;
    if (config->model->traits & TRAIT_DESCRIBED) {
        config->description = slave->description;
        return !device->description || add_own_esi(line, device, problem);
    }
    return give_sync_managers(&line->eni, device, problem);
}

static bool sort_devices(struct plan *plan, struct problem *problem)
{
    struct planned_device *sorted = calloc(plan->device_count + 1, sizeof *sorted);
    size_t next = plan->line->eni.count;

    if (!sorted) {
        return fail_bench(problem, "out of memory");
    }
    for (size_t i = 0; i < plan->device_count; i++) {
        const struct planned_device *device = &plan->devices[i];

        sorted[device->slave ? (size_t)device->slave - 1 : next++] = *device;
    }
    free(plan->devices);
    plan->devices = sorted;
    return true;
}

static bool check_without_line(const struct plan *plan, struct problem *problem)
{
    for (size_t i = 0; i < plan->device_count; i++) {
        const struct planned_device *device = &plan->devices[i];

        if (device->slave) {
            plan_find_slave(plan, device->slave, problem);
            return planned_device_fail(device, problem);
        }
    }
    return !plan->line || fail_usage(problem, "ESI files add to the slaves of an ENI file; add "
                                              "--eni FILE, or give one device the key esi=FILE");
}

bool plan_fill_line(struct plan *plan, struct problem *problem)
{
    if (!plan->line || !plan->line->eni_path) {
        return check_without_line(plan, problem);
    }
    remove_replaced(plan);
    for (size_t i = 0; i < plan->device_count; i++) {
        struct planned_device *device = &plan->devices[i];

        if (device->slave ? !check_place(plan, device, problem)
                          : is_on_line(device) && !choose_place(plan, device, problem)) {
            return planned_device_fail(device, problem);
        }
    }
    if (!add_other_slaves(plan, problem) || !sort_devices(plan, problem)) {
        return false;
    }
    for (size_t i = 0; i < plan->line->eni.count; i++) {
        if (!take_place(plan->line, &plan->devices[i], problem)) {
            return planned_device_fail(&plan->devices[i], problem);
        }
    }
    return true;
}
