/* The models' entries in the catalogue, and the firmware's life cycle. */
#include "models/kuebler_sendix/sendix.h"
#include "protocols/od/store.h"

#define MIN_CYCLE_NS (125 * NS_PER_US)

static void boot(void *owner, int64_t now_ns)
{
    struct device *device = owner;

    device_note_start(device, now_ns);
    od_load(&device->od, &device->nvm);
    sendix_diagnosis_boot(owner, now_ns);
}

static void entered(void *owner, enum ec_state state, int64_t now_ns)
{
    (void)state, (void)now_ns;
    ethercat_load_in_init(owner);
}

static void latch(void *owner, const struct ec_latch *latch)
{
    sendix_sample(owner, latch->time_ns);
}

static void refresh(void *owner, int64_t now_ns)
{
    struct sendix *sendix = owner;

    sendix_sample(sendix, now_ns);
    sendix->station_address = get_le16(sendix->base.slave.esc.memory + EC_REG_STATION);
}

static void build(struct device *device)
{
    static const struct ec_application application = {.boot = boot,
                                                      .may_enter = sendix_may_enter,
                                                      .entered = entered,
                                                      .sm_refused = sendix_sm_refused,
                                                      .latch = latch,
                                                      .prefetch = ethercat_encoder_prefetch,
                                                      .refresh = refresh,
                                                      .supervise = sendix_supervise};
    const struct sendix_variant *variant = device->config.model->variant;
    struct sendix *sendix = (struct sendix *)device;

    ethercat_device_build(&sendix->base, &application, variant->device_name, "Encoder");
    sendix->base.slave.inputs.min_cycle_ns = MIN_CYCLE_NS;
    sendix_add_rows(sendix);
}

static void finish(struct device *device)
{
    od_set_default(&device->od, 0x650B, 0, identity_get(&device->od, IDENTITY_SERIAL));
}

static void set_defaults(const struct model *model, struct device_config *config)
{
    const struct sendix_variant *variant = model->variant;

    ethercat_device_set_defaults(config, 246);
    config->identity = (struct identity){0x13, variant->product_code, 1, 0};
    config->st_bits = 16;
    config->mt_bits = variant->multiturn ? 12 : 0;
    config->clock_bits = 64;
}

#define SENDIX(series, device_name, has_turns, text)                                               \
    {                                                                                              \
        .name = "kuebler-" #series, .vendor = "Fritz Kübler GmbH",                                 \
        .summary = "Kübler Sendix " #series ", optical, " text, .bus = BUS_ETHERCAT,               \
        .audit_rules = &sendix_audit_rules, .size = sizeof(struct sendix),                         \
        .set_defaults = set_defaults, .build = build, .position_rule = sendix_position_rule,       \
        .finish = finish, .sensor = SENSOR_OPTICAL, .traits = TRAIT_OPERATING_TIME,                \
        .leds = sendix_leds, .faults = sendix_faults,                                              \
        .variant = &(const struct sendix_variant){(device_name), 0x##series##B111, has_turns},     \
    }

const struct model kuebler_sendix_models[] = {
    SENDIX(5858, "Singleturn5858", false, "singleturn"),
    SENDIX(5878, "Singleturn5878", false, "singleturn"),
    SENDIX(5868, "Multiturn5868", true, "multiturn"),
    SENDIX(5888, "Multiturn5888", true, "multiturn"),
    {0},
};
