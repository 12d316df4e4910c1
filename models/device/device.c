#include "models/device/device.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocols/canopen/node/node.h"
#include "protocols/ethercat/slave/slave.h"
#include "protocols/od/real.h"

/* Returns what is wrong with the setting, or NULL. */
static const char *apply_setting(struct od *od, const struct object_setting *setting, int64_t node)
{
    const struct od_row *found = od_find(od, setting->index, setting->subindex);
    int64_t min = 0;
    int64_t max = 0;

    if (!found) {
        return "the model has no such object";
    }
    found = od_resolve_link(od, found);

    struct od_row *row = od_edit(od, found->index, found->subindex);

    if (od_is_live(row) || row->type == OD_OCTETS ||
        (row->type == OD_TEXT && row->field_size > 0) ||
        (row->shape != OD_VAR && !od_is_writable(row))) {
        return "it has no factory value to set";
    }
    if (od_is_real(row)) {
        row->flags |= OD_USER_SET;
        return od_parse_real(row->type, setting->text, &row->initial) ? NULL
                                                                      : "it takes a decimal number";
    }
    od_limits(row, &min, &max);
    if (od_is_number(row) && !setting->is_number) {
        return "it takes a whole number";
    }
    if (od_is_number(row) && (setting->number < min || setting->number > max)) {
        return "the value is out of its range";
    }
    row->initial = setting->number + (setting->adds_node_id ? node : 0);
    row->text = setting->text;
    row->flags |= OD_USER_SET;
    return NULL;
}

static bool build_firmware(struct device *device, char *error, size_t error_size)
{
    const struct device_config *config = &device->config;

    identity_add_rows(&device->od, &config->identity);
    config->model->build(device);
    if (!od_check(&device->od) && device->od.error_address == 0) {
        snprintf(error, error_size, "%s", device->od.error);
        return false;
    }
    if (device->od.error) {
        snprintf(error, error_size, "%04Xh:%02X: %s", device->od.error_address >> 8,
                 device->od.error_address & 0xFF, device->od.error);
        return false;
    }
    if (config->device_type != 0) {
        od_set_default(&device->od, 0x1000, 0, config->device_type);
    }
    for (size_t i = 0; i < config->setting_count; i++) {
        const struct object_setting *setting = &config->settings[i];
        const char *problem =
            apply_setting(&device->od, setting, device->node ? device->node->factory_id : 0);

        if (problem) {
            snprintf(error, error_size, "%04Xh:%02X=%s: %s; see 'encsim devices %s'",
                     setting->index, setting->subindex, setting->text, problem,
                     config->model->name);
            return false;
        }
    }
    if (device->node && config->bitrate < device->node->profile->min_bitrate) {
        snprintf(error, error_size, "its bitrate is at least %uk",
                 device->node->profile->min_bitrate / 1000);
        return false;
    }
    od_reset(&device->od);
    if (config->model->finish) {
        config->model->finish(device);
    }
    device->own_identity = identity_of(&device->od);
    if (device->slave) {
        ec_slave_finish_setup(device->slave);
    }
    return true;
}

struct device *device_create(const struct device_config *config, struct shaft *shaft,
                             const struct event_sink *events, char *error, size_t error_size)
{
    struct device *device = calloc(1, config->model->size);

    if (!device) {
        snprintf(error, error_size, "out of memory");
        return NULL;
    }
    device->config = *config;
    device->shaft = shaft;
    device->nvm.store_ns = config->response_ns[RESPONSE_STORE];

    const bool built = build_firmware(device, error, error_size);

    if (built && is_encoder(config)) {
        device->encoder =
            encoder_create(&device->config, config->model->sensor, shaft, error, error_size);
    }
    if (!built || (is_encoder(config) && !device->encoder)) {
        device_destroy(device);
        return NULL;
    }
    device->events = (struct event_sink){events->take, events->context, device->config.name};
    *(device->slave ? &device->slave->context.events : &device->node->events) = device->events;
    device->switched_on = true;
    return device;
}

void device_destroy(struct device *device)
{
    if (device->config.model->release) {
        device->config.model->release(device);
    }
    od_free(&device->od);
    encoder_destroy(device->encoder);
    free(device);
}

static void set_power(struct device *device, bool on, int64_t now_ns)
{
    const struct model *model = device->config.model;
    double age_s = 0;

    if (device->encoder) {
        encoder_count_turns(device->encoder, device->powered, now_ns);
        age_s = environment_at(&device->encoder->environment, now_ns)->values[PARAMETER_AGE];
    }
    if (on) {
        const int64_t seconds = nvm_get_number(&device->nvm, NVM_OPERATING_SECONDS, llround(age_s));

        device->power_on_ns = now_ns;
        device->earlier_operating_ns = clamp_i64(seconds, 0, UINT32_MAX) * NS_PER_S;
    } else if (model->power_changes) {
        model->power_changes(device, false, now_ns);
    }
    if (!on && model->traits & TRAIT_OPERATING_TIME) {
        device_store_operating_time(device, now_ns);
    }
    device->powered = on;
    device->watchdog_expired = false;
    if (!on) {
        nvm_cut_power(&device->nvm, now_ns);
    }
    if (device->slave) {
        ec_slave_set_power(device->slave, on, now_ns);
    } else {
        co_node_set_power(device->node, on, now_ns);
    }
    if (on && model->power_changes) {
        model->power_changes(device, true, now_ns);
    }
}

int64_t device_power_change_ns(const struct device *device, int64_t now_ns)
{
    if (!device->switched_on) {
        return device->powered ? now_ns : TIME_NEVER;
    }
    if (now_ns < device->outage_ends_ns) {
        return device->powered ? now_ns : device->outage_ends_ns;
    }
    if (device->encoder) {
        return encoder_supply_change_ns(device->encoder, device->powered, now_ns);
    }
    return device->powered ? TIME_NEVER : now_ns;
}

bool device_update_power(struct device *device, int64_t now_ns)
{
    const bool changes = device_power_change_ns(device, now_ns) == now_ns;

    if (changes) {
        set_power(device, !device->powered, now_ns);
    }
    return changes;
}

void device_change(struct device *device, int64_t now_ns, const struct parameters *changes,
                   int64_t over_ns)
{
    /* The firmware sees the values on both sides of the change, however short they last. */
    device_report(device, now_ns);
    device_check_soon(device, now_ns);
    encoder_count_turns(device->encoder, device->powered, now_ns);
    environment_change(&device->encoder->environment, now_ns, changes, over_ns);
    if (parameter_is_given(changes, PARAMETER_AGE)) {
        device->earlier_operating_ns =
            llround(changes->values[PARAMETER_AGE]) * NS_PER_S - (now_ns - device->power_on_ns);
        if (nvm_get(&device->nvm, NVM_OPERATING_SECONDS, sizeof(int64_t))) {
            device_store_operating_time(device, now_ns);
        }
    }
}

enum od_abort device_write_object(struct device *device, uint32_t address, int64_t value,
                                  int64_t now_ns)
{
    const struct od_row *row = od_find(&device->od, address >> 8, address & 0xFF);

    if (!row) {
        return od_missing_abort_code(&device->od, address >> 8);
    }
    if (device->node) {
        return co_node_write_locally(device->node, row, value, now_ns);
    }
    return od_write_number(&device->od, row, value, now_ns);
}

void device_note_start(struct device *device, int64_t now_ns)
{
    device->boot_ns = now_ns;
    device->started_by_watchdog = device->watchdog_expired;
    device->watchdog_expired = false;
}

void device_check_soon(struct device *device, int64_t now_ns)
{
    if (device->powered && device->slave) {
        device->slave->supervision_ns = min_i64(device->slave->supervision_ns, now_ns);
        ec_slave_note_change(device->slave);
    } else if (device->powered && device->node->boot_up_ns == TIME_NEVER) {
        device->node->supervision_ns = min_i64(device->node->supervision_ns, now_ns);
    }
}

unsigned device_causes(const struct device *device, int64_t time_ns)
{
    const int64_t period_ns = max_i64(EC_SUPERVISION_NS, CO_SUPERVISION_NS);
    const int64_t since_ns = max_i64(time_ns - period_ns, device->boot_ns);

    return device->forced_causes | (device->started_by_watchdog ? CAUSE_WATCHDOG_RESET : 0U) |
           (nvm_is_corrupt(&device->nvm) ? CAUSE_STORE_CORRUPT : 0U) |
           (device->encoder ? encoder_causes(device->encoder, since_ns, time_ns) : 0);
}

struct device_report device_report(struct device *device, int64_t now_ns)
{
    const struct model *model = device->config.model;
    const struct encoder *encoder = device->encoder;
    struct device_report report = {.powered = device->powered};

    if (device->powered && device->slave) {
        device->slave->context.application->refresh(device->slave->context.owner, now_ns);
        ec_slave_note_change(device->slave);
    } else if (device->powered) {
        device->node->profile->refresh(device->node->owner, now_ns);
    }
    if (device->powered && encoder) {
        report.sensed = encoder_steps(encoder, now_ns) * (ANGLE_TURN >> device->config.st_bits);
        report.position = (uint32_t)od_number(&device->od, 0x6004, 0);
        report.speed = od_number(&device->od, 0x6030, 1);
        report.has_speed = !model->speed || model->speed(device, &report.speed);
    }
    return report;
}

int64_t device_operating_ns(const struct device *device, int64_t now_ns)
{
    return device->earlier_operating_ns + now_ns - device->power_on_ns;
}

uint32_t device_tenth_hours(const struct device *device, int64_t now_ns)
{
    return (uint32_t)max_i64(device_operating_ns(device, now_ns) / TENTH_HOUR_NS,
                             device->forced_causes & CAUSE_OPERATING_TIME ? OPERATING_TIME_LIMIT + 1
                                                                          : 0);
}

void device_store_operating_time(struct device *device, int64_t now_ns)
{
    nvm_put_number(&device->nvm, NVM_OPERATING_SECONDS,
                   device_operating_ns(device, now_ns) / NS_PER_S);
}
