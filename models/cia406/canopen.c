/* The encoder as a CANopen node. */
#include "models/cia406/node_dictionary.h"
#include "models/cia406/profile.h"
#include "models/device/canopen_device.h"

struct cia406_node {
    struct device device;
    struct co_node node;
    struct co_profile stack_profile;
    struct node_dictionary dictionary;
    struct cia406 profile;
};

/* CiA 301's error codes. */
#define COMMUNICATION_BITS (CO_REGISTER_GENERIC | CO_REGISTER_COMMUNICATION)
static const struct co_error communication_errors[CO_FIRST_APPLICATION_ERROR] = {
    [CO_ERROR_LIFE_GUARD] = {0x8130, COMMUNICATION_BITS},
    [CO_ERROR_OVERRUN] = {0x8110, COMMUNICATION_BITS},
    [CO_ERROR_BUS_PASSIVE] = {0x8120, COMMUNICATION_BITS},
    [CO_ERROR_BUS_OFF] = {0, COMMUNICATION_BITS},
};

static struct cia406 *profile_of(const void *device)
{
    return &((struct cia406_node *)device)->profile;
}

static void supervise(void *owner, int64_t now_ns)
{
    static const struct co_error alarm = {CIA406_ALARM_CODE, CIA406_ALARM_REGISTER};
    struct cia406_node *encoder = owner;

    co_node_set_error(&encoder->node, CO_FIRST_APPLICATION_ERROR, &alarm,
                      cia406_diagnose(&encoder->profile, now_ns), now_ns);
}

static void boot(void *owner, enum co_boot kind, int64_t now_ns)
{
    struct device *device = owner;
    struct co_lss *lss = &device->node->lss;
    const int64_t id = nvm_get_number(&device->nvm, NVM_LSS_NODE, device->config.node);
    const int64_t bitrate = nvm_get_number(&device->nvm, NVM_LSS_BITRATE, 0);

    lss->pending_id = id >= 1 && id <= CO_MAX_NODE ? (uint8_t)id : CO_UNCONFIGURED;
    lss->pending_bitrate = (uint32_t)((uint32_t)bitrate ? bitrate : device->config.bitrate);
    if (kind != CO_BOOT_COMMUNICATION) {
        device_note_start(device, now_ns);
    }
    supervise(owner, now_ns);
}

static void refresh(void *owner, int64_t now_ns)
{
    cia406_sample(profile_of(owner), now_ns);
}

static enum od_abort check_store(void *owner)
{
    (void)owner;
    return OD_OK;
}

static bool address_configured(void *owner, bool store)
{
    struct device *device = owner;
    const struct co_lss *lss = &device->node->lss;

    device->nvm.is_store_request |= store;
    return !store || (nvm_put_number(&device->nvm, NVM_LSS_NODE, lss->pending_id) &&
                      nvm_put_number(&device->nvm, NVM_LSS_BITRATE, lss->pending_bitrate));
}

static enum od_abort row_written(struct device *device, const struct od_write *write)
{
    const uint64_t revision = device->nvm.revision;
    const enum od_abort result = cia406_written(profile_of(device), write);

    if (device->nvm.revision != revision) {
        co_sdo_await_store(&device->node->sdo);
    }
    return result;
}

static void set_up_node(struct cia406_node *encoder)
{
    static const struct od_abort_substitute no_substitutes[] = {{0}};
    struct device *device = &encoder->device;
    const struct device_config *config = &device->config;
    struct co_node *node = &encoder->node;

    encoder->stack_profile =
        (struct co_profile){.tpdo_count = node_dictionary_tpdo_count(config->description),
                            .tpdo_entries = PDO_MAX_ENTRIES,
                            .remote_tpdos = true,
                            .segmented_download = true,
                            .lss_identify = true,
                            .keeps_application = true,
                            .last_group = OD_GROUP_MANUFACTURER,
                            .aborts = no_substitutes,
                            .communication_errors = communication_errors,
                            .third_behaviour_bit = CO_REGISTER_MANUFACTURER,
                            .third_behaviour_name = "Manufacturer error",
                            .boot = boot,
                            .refresh = refresh,
                            .supervise = supervise,
                            .check_store = check_store,
                            .address_configured = address_configured};
    device_set_up_node(device, node, &encoder->stack_profile);
}

static void build(struct device *device)
{
    struct cia406_node *encoder = (struct cia406_node *)device;

    set_up_node(encoder);
    encoder->dictionary = (struct node_dictionary){.device = device, .written = row_written};
    node_dictionary_build(&encoder->dictionary);
    encoder->profile.objects = (struct profile_objects){.device = device, .written = row_written};
    cia406_build(&encoder->profile);
}

static void release(struct device *device)
{
    node_dictionary_free(&((struct cia406_node *)device)->dictionary);
}

static void set_defaults(const struct model *model, struct device_config *config)
{
    (void)model;
    device_set_node_defaults(config);
    config->st_bits = config->mt_bits = CIA406_BITS_BY_FILE;
}

static struct position_rule position_rule(const struct device *device)
{
    return cia406_position_rule(profile_of(device));
}

static bool speed(const struct device *device, int64_t *value)
{
    *value = cia406_speed(profile_of(device));
    return true;
}

const struct model cia406_canopen_model = {CIA406_MODEL,
                                           .bus = BUS_CANOPEN,
                                           .size = sizeof(struct cia406_node),
                                           .set_defaults = set_defaults,
                                           .build = build,
                                           .position_rule = position_rule,
                                           .speed = speed,
                                           .release = release};
