/* The life cycle: node-ID and bit rate, the turn counter, and the operating time. */
#include <stdio.h>

#include "models/baumer/baumer.h"
#include "models/device/canopen_device.h"

#define STORE_PERIOD_NS (300 * NS_PER_S)

static uint8_t bitrate_code_of(uint32_t bitrate)
{
    uint8_t code = 0;

    while (co_standard_bitrate(code) != 0 && co_standard_bitrate(code) != bitrate) {
        code++;
    }
    return code;
}

void baumer_set_defaults(const struct model *model, struct device_config *config)
{
    const struct baumer_variant *variant = model->variant;

    config->identity = (struct identity){BAUMER_VENDOR_ID, variant->product_code, 0x00030000, 0};
    config->st_bits = variant->st_bits;
    config->mt_bits = variant->multiturn ? BAUMER_TURN_BITS : 0;
    device_set_node_defaults(config);
}

void baumer_build(struct baumer *baumer, const struct baumer_family *family,
                  const struct co_profile *profile)
{
    struct device *device = &baumer->device;

    baumer->family = family;
    device_set_up_node(device, &baumer->node, profile);
    baumer_add_rows(baumer);
    od_set_default(&device->od, 0x2100, 0, bitrate_code_of((uint32_t)device->config.bitrate));
    od_edit(&device->od, 0x2100, 0)->min = bitrate_code_of(profile->min_bitrate);
}

void baumer_finish(struct device *device)
{
    struct baumer *baumer = (struct baumer *)device;

    snprintf(baumer->serial_text, sizeof baumer->serial_text, "%u",
             identity_get(&device->od, IDENTITY_SERIAL));
    od_set_default_text(&device->od, 0x2800, 1, baumer->serial_text);
}

static void restore_turn_count(struct baumer *baumer, int64_t now_ns)
{
    const struct device *device = &baumer->device;
    const int64_t steps = encoder_steps(device->encoder, now_ns);
    const int64_t range = physical_steps(&device->config);
    const int64_t remembered = device->config.mt_bits > 0
                                   ? nvm_get_number(&device->nvm, NVM_TURN_MEMORY, 0)
                                   : (int64_t)floor_modulo(steps, range);

    baumer->correction_steps = correction_towards(steps, remembered, range);
}

void baumer_boot(struct baumer *baumer, enum co_boot kind, int64_t now_ns)
{
    const bool unconfigured = nvm_get_number(&baumer->device.nvm, OD_ADDRESS(0x2101, 0),
                                             baumer->device.config.node) == CO_UNCONFIGURED;

    baumer->node.lss.pending_id = unconfigured ? CO_UNCONFIGURED : baumer->node_id;
    baumer->node.lss.pending_bitrate = co_standard_bitrate(baumer->bitrate_code);
    if (kind != CO_BOOT_COMMUNICATION) {
        device_note_start(&baumer->device, now_ns);
        baumer->store_due_ns = now_ns + STORE_PERIOD_NS;
        baumer->diagnosed = 0;
        baumer->startup_causes = device_causes(&baumer->device, now_ns);
        restore_turn_count(baumer, now_ns);
    }
    baumer_diagnose(baumer, now_ns);
}

bool baumer_supervise(struct baumer *baumer, int64_t now_ns)
{
    baumer_diagnose(baumer, now_ns);
    if (now_ns < baumer->store_due_ns) {
        return false;
    }
    baumer->store_due_ns += STORE_PERIOD_NS;
    device_store_operating_time(&baumer->device, now_ns);
    nvm_put_number(&baumer->device.nvm, NVM_TURN_MEMORY, baumer_steps(baumer, now_ns));
    return true;
}

bool baumer_address_configured(void *owner, bool store)
{
    struct baumer *baumer = owner;
    struct device *device = &baumer->device;

    baumer->node_id = baumer->node.lss.pending_id;
    baumer->bitrate_code = bitrate_code_of(baumer->node.lss.pending_bitrate);
    return !store ||
           (od_save_row(&device->od, &device->nvm, od_find(&device->od, 0x2100, 0)) == OD_OK &&
            od_save_row(&device->od, &device->nvm, od_find(&device->od, 0x2101, 0)) == OD_OK);
}
