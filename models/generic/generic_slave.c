#include "models/generic/generic_slave.h"

#include "models/generic/controller.h"
#include "models/generic/dictionary.h"
#include "models/generic/storage.h"

static void boot(void *owner, int64_t now_ns)
{
    struct generic_slave *slave = owner;

    device_note_start(&slave->base.device, now_ns);
    od_reset(&slave->base.device.od);
    if (slave->behaviour->boot) {
        slave->behaviour->boot(slave, now_ns);
    }
}

static void entered(void *owner, enum ec_state state, int64_t now_ns)
{
    struct generic_slave *slave = owner;

    if (slave->behaviour->entered) {
        slave->behaviour->entered(slave, state, now_ns);
    }
}

static void outputs_arrived(void *owner, int64_t now_ns)
{
    struct generic_slave *slave = owner;

    if (slave->behaviour->outputs_arrived) {
        slave->behaviour->outputs_arrived(slave, now_ns);
    }
}

static void update(void *owner, int64_t now_ns)
{
    struct generic_slave *slave = owner;

    if (slave->behaviour->update) {
        slave->behaviour->update(slave, now_ns);
    }
}

static void latch(void *owner, const struct ec_latch *latch)
{
    update(owner, latch->time_ns);
}

static void supervise(void *owner, int64_t now_ns)
{
    struct generic_slave *slave = owner;

    if (slave->behaviour->supervise) {
        slave->behaviour->supervise(slave, now_ns);
    }
}

/* FoE: any file is taken, and none is kept. */
static enum ec_foe_error take_bytes(void *owner, const uint8_t *data, size_t size)
{
    (void)owner, (void)data, (void)size;
    return EC_FOE_OK;
}

static enum ec_foe_error close_file(void *owner, int64_t *done_ns)
{
    const struct generic_slave *slave = owner;

    *done_ns += slave->base.slave.context.response_ns[RESPONSE_STORE];
    return EC_FOE_OK;
}

#define HOOKS                                                                                      \
    .boot = boot, .entered = entered, .accept_refused = generic_dictionary_accept,                 \
    .outputs_arrived = outputs_arrived, .latch = latch, .refresh = update, .supervise = supervise

void generic_slave_set_defaults(const struct model *model, struct device_config *config)
{
    (void)model;
    ethercat_device_set_defaults(config, 128);
    config->clock_bits = 64;
}

void generic_slave_build(struct generic_slave *slave, const struct generic_behaviour *behaviour)
{
    static const struct generic_behaviour plain = {0};
    static const struct ec_file_handler files = {take_bytes, take_bytes, close_file};
    static const struct ec_application without_foe = {HOOKS};
    static const struct ec_application with_foe = {HOOKS, .files = &files};
    struct device *device = &slave->base.device;
    const struct slave_description *description = device->config.description;
    struct ec_context *context = &slave->base.slave.context;

    slave->behaviour = behaviour ? behaviour : &plain;
    if (!description) {
        od_fail(&device->od, 0, 0,
                "it needs a description: give it esi=FILE, or a place in an ENI file");
        return;
    }
    ethercat_device_join(&slave->base,
                         description->protocols & EC_PROTOCOL_FOE ? &with_foe : &without_foe);
    context->max_sdo_size = EC_SDO_BUFFER;
    if (!description->has_firmware) {
        context->response_ns[RESPONSE_BOOT] = 0;
        context->response_ns[RESPONSE_STATE_CHANGE] = 0;
        context->sync0_timeout_ns = 0;
    }
    if (generic_controller_build(slave)) {
        generic_dictionary_build(slave);
    }
}

unsigned generic_slave_missing_parts(const struct device_config *config)
{
    const struct slave_description *description = config->description;

    if (!description) {
        return PART_STORE;
    }

    const bool has_mailbox = description->sms[EC_SM_MAILBOX_OUT].role == EC_ROLE_MAILBOX_OUT;
    const bool has_coe = has_mailbox && description->protocols & EC_PROTOCOL_COE;

    return PART_STORE | (description->has_firmware ? 0 : PART_FIRMWARE) |
           (has_mailbox ? 0 : PART_MAILBOX) | (has_coe ? 0 : PART_COE) |
           (description->clock == EC_CLOCK_FULL ? 0 : PART_CLOCK);
}

size_t generic_slave_leds(const struct device *device, int64_t now_ns, struct led *leds)
{
    static const char *const link_names[EC_PORT_COUNT] = {"L/A 0", "L/A 1", "L/A 2", "L/A 3"};
    const struct ec_slave *slave = device->slave;
    size_t count = 0;

    leds[count++] =
        (struct led){"RUN", "green", slave->powered ? ethercat_run_led(slave) : LED_OFF};
    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT && count < MAX_LEDS; port++) {
        if (esc_port_physics(&slave->esc, port) == EC_PHYSICS_ETHERNET) {
            leds[count++] =
                (struct led){link_names[port], "green", ethercat_link_led(slave, port, now_ns)};
        }
    }
    return count;
}

void generic_slave_release(struct device *device)
{
    generic_storage_free((struct generic_slave *)device);
}
