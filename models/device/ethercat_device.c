#include "models/device/ethercat_device.h"

#include <string.h>

#include "protocols/base/prefetch.h"
#include "protocols/od/store.h"

#define ACTIVITY_SHOWN_NS (100 * NS_PER_MS)

enum {
    FEATURE_SYNC_ACTIVATION = 0x0100,
    MODEL_PREFETCH_SIZE = 192, /* of the model's own state, which starts with what a latch needs */
    MAX_SDO_SIZE = 512
};

void ethercat_device_set_defaults(struct device_config *config, uint16_t mailbox_size)
{
    const uint16_t stride = (uint16_t)((mailbox_size + 0x7F) & ~0x7F);
    const struct ec_sm_layout sms[EC_SM_COUNT] = {
        {.start = EC_RAM_START, .length = mailbox_size, .control = 0x26},
        {.start = (uint16_t)(EC_RAM_START + stride), .length = mailbox_size, .control = 0x22},
        {.start = (uint16_t)(EC_RAM_START + 2 * stride), .control = 0x24},
        {.start = (uint16_t)(EC_RAM_START + 2 * stride + 0x80), .control = 0x20},
    };

    memcpy(config->sms, sms, sizeof sms);
    config->cable_ns = 10;
}

void ethercat_device_join(struct ethercat_device *base, const struct ec_application *application)
{
    struct device *device = &base->device;
    struct ec_slave *slave = &base->slave;
    const struct device_config *config = &device->config;

    device->slave = slave;
    slave->context.application = application;
    slave->context.owner = base;
    slave->context.od = &device->od;
    memcpy(slave->context.response_ns, config->response_ns, sizeof config->response_ns);
    slave->context.sync0_timeout_ns = config->sync0_timeout_ns;
    slave->context.ignores_late_sync0 = config->ignores_late_sync0;
    slave->cable_ns = config->cable_ns;
    slave->layout = (struct ec_layout){.alias = (uint16_t)config->alias,
                                       .lacks_sdo_info = config->lacks_sdo_info,
                                       .lacks_complete_access = config->lacks_complete_access};
    slave->inputs.context = &slave->context;
    slave->esc.ram = slave->esc.memory;
    slave->esc.nvm = &device->nvm;
    slave->esc.has_64_bit_clock = config->clock_bits == 64;
    slave->esc.clock.crystal_error = (double)config->clock_error_ppb * 1e-9;
}

void ethercat_device_build(struct ethercat_device *base, const struct ec_application *application,
                           const char *name, const char *group)
{
    static const struct esc_variant variant = {.type = {0x04, 0x02, 0x43, 0x00},
                                               .fmmu_count = EC_FMMU_COUNT,
                                               .sm_count = EC_SM_COUNT,
                                               .ports = EC_PHYSICS_ETHERNET | EC_PHYSICS_ETHERNET
                                                                                  << 2,
                                               .features = FEATURE_SYNC_ACTIVATION,
                                               .ram_start = EC_RAM_START,
                                               .ram_end = EC_MEMORY_SIZE};
    const struct device_config *config = &base->device.config;
    struct ec_slave *slave = &base->slave;
    struct ec_layout *layout = &slave->layout;

    ethercat_device_join(base, application);
    layout->vendor = config->model->vendor;
    layout->name = name;
    layout->group = group;
    layout->protocols = EC_PROTOCOL_COE | (application->files ? EC_PROTOCOL_FOE : 0);
    layout->assign_activate = EC_ASSIGN_SYNC0;
    layout->fmmus[0] = EC_FMMU_INPUTS;
    layout->fmmus[1] = EC_FMMU_MAILBOX_STATE;
    put_le(layout->config_data, ETHERCAT_PDI_OF_FIRMWARE, 2);
    for (unsigned i = 0; i < EC_SM_COUNT; i++) {
        const struct ec_sm_layout *sm = &config->sms[i];

        layout->sms[i] = (struct ec_sm_layout){.start = sm->start,
                                               .length = i <= EC_SM_MAILBOX_IN ? sm->length : 0,
                                               .control = sm->control,
                                               .role = EC_ROLE_MAILBOX_OUT + i};
    }
    slave->esc.variant = variant;
    slave->context.max_sdo_size = MAX_SDO_SIZE;
    slave->assignment =
        (struct ec_assignment){.fields = base->fields, .capacity = COUNT_OF(base->fields)};
    ec_process_data_add_rows(&slave->inputs);
}

void ethercat_encoder_prefetch(const void *owner, enum prefetch_step step)
{
    const struct ethercat_device *base = owner;
    const struct device *device = &base->device;

    if (step == PREFETCH_OBJECT) {
        __builtin_prefetch(&device->config.st_bits);
        __builtin_prefetch(&device->encoder);
        __builtin_prefetch(base->fields);
        prefetch(base + 1, MODEL_PREFETCH_SIZE);
    } else {
        encoder_prefetch(device->encoder);
    }
}

bool ethercat_load_in_init(struct ethercat_device *base)
{
    const bool loads = base->slave.state == EC_INIT && base->device.config.loads_in_init;

    if (loads) {
        od_load_group(&base->device.od, &base->device.nvm, OD_GROUP_ALL);
    }
    return loads;
}

enum od_abort ethercat_store_written(void *owner, const struct od_write *write)
{
    struct device *device = owner;

    if (write->value != OD_SIGNATURE_SAVE) {
        return OD_ABORT_CANNOT_STORE;
    }
    /* A master that has repaired the store may ask for SAFEOP at once. */
    if (nvm_is_corrupt(&device->nvm)) {
        device_check_soon(device, write->now_ns);
    }
    return od_save(&device->od, &device->nvm, OD_GROUP_ALL);
}

enum led_pattern ethercat_run_led(const struct ec_slave *slave)
{
    static const enum led_pattern patterns[] = {[EC_INIT] = LED_OFF,
                                                [EC_PREOP] = LED_BLINKING,
                                                [EC_BOOT] = LED_FLICKERING,
                                                [EC_SAFEOP] = LED_SINGLE_FLASH,
                                                [EC_OP] = LED_ON};

    return patterns[slave->state];
}

enum led_pattern ethercat_link_led(const struct ec_slave *slave, enum ec_port port, int64_t now_ns)
{
    if (!slave->powered || !slave->esc.link[port] || !slave->esc.open[port]) {
        return LED_OFF;
    }
    return ec_slave_last_frame_ns(slave) > now_ns - ACTIVITY_SHOWN_NS ? LED_FLICKERING : LED_ON;
}
