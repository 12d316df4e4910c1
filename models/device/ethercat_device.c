#include "models/device/ethercat_device.h"

#include <string.h>

#include "protocols/od/store.h"

#define ACTIVITY_SHOWN_NS (100 * NS_PER_MS)

void ethercat_device_set_defaults(struct device_config *config, uint16_t mailbox_size)
{
    const uint16_t stride = (uint16_t)((mailbox_size + 0x7F) & ~0x7F);
    const struct ec_sm_layout sms[EC_SM_COUNT] = {
        {EC_RAM_START, mailbox_size, 0x26},
        {(uint16_t)(EC_RAM_START + stride), mailbox_size, 0x22},
        {(uint16_t)(EC_RAM_START + 2 * stride), 0, 0x24},
        {(uint16_t)(EC_RAM_START + 2 * stride + 0x80), 0, 0x20},
    };

    memcpy(config->sms, sms, sizeof sms);
    config->cable_ns = 10;
}

void ethercat_device_build(struct ethercat_device *base, const struct ec_application *application,
                           const char *name, const char *group)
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
    slave->layout = (struct ec_layout){.vendor = config->model->vendor,
                                       .name = name,
                                       .group = group,
                                       .alias = (uint16_t)config->alias,
                                       .has_foe = application->files != NULL,
                                       .lacks_sdo_info = config->lacks_sdo_info,
                                       .lacks_complete_access = config->lacks_complete_access};
    memcpy(slave->layout.sms, config->sms, sizeof config->sms);
    slave->esc.nvm = &device->nvm;
    slave->esc.has_64_bit_clock = config->clock_bits == 64;
    slave->esc.clock.crystal_error = (double)config->clock_error_ppb * 1e-9;
    ec_process_data_init(&slave->inputs, &slave->context);
}

bool ethercat_load_in_init(struct ethercat_device *base)
{
    const bool loads = base->slave.state == EC_INIT && base->device.config.loads_in_init;

    if (loads) {
        od_load_stored_rows(&base->device.od, &base->device.nvm);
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
    return slave->last_frame_ns > now_ns - ACTIVITY_SHOWN_NS ? LED_FLICKERING : LED_ON;
}
