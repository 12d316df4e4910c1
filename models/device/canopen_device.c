#include "models/device/canopen_device.h"

void device_set_node_defaults(struct device_config *config)
{
    config->node = 1;
    config->bitrate = 250000;
    config->response_ns[RESPONSE_BOOT] = 170 * NS_PER_MS;
    config->reset_ns = 5 * NS_PER_MS;
}

void device_set_up_node(struct device *device, struct co_node *node,
                        const struct co_profile *profile)
{
    device->node = node;
    node->profile = profile;
    node->owner = device;
    node->od = &device->od;
    node->nvm = &device->nvm;
    /* A node without an ID has the COB-IDs of node 1, which move with its first ID. */
    node->factory_id = device->config.node == CO_UNCONFIGURED ? 1 : (uint8_t)device->config.node;
    node->lss.scans_only_unconfigured = device->config.scans_only_unconfigured;
    node->boot_time_ns = device->config.response_ns[RESPONSE_BOOT];
    node->sdo.response_ns = device->config.response_ns[RESPONSE_SDO];
    node->communication_reset_ns = device->config.reset_ns;
    co_node_setup(node);
}
