/* The encoder on a generic EtherCAT slave. */
#include "models/cia406/profile.h"
#include "models/generic/generic_slave.h"
#include "protocols/od/store.h"

struct cia406_slave {
    struct generic_slave slave;
    struct cia406 profile;
    bool has_alarm;
};

static struct cia406 *profile_of(const void *device)
{
    return &((struct cia406_slave *)device)->profile;
}

static void supervise(struct generic_slave *slave, int64_t now_ns)
{
    struct cia406_slave *encoder = (struct cia406_slave *)slave;
    const struct od *od = &slave->base.device.od;
    const bool has_alarm = cia406_diagnose(&encoder->profile, now_ns);

    if (has_alarm == encoder->has_alarm) {
        return;
    }
    encoder->has_alarm = has_alarm;
    od_set(od, od_find(od, 0x1001, 0), has_alarm ? CIA406_ALARM_REGISTER : 0);
    if (slave->base.slave.layout.protocols & EC_PROTOCOL_COE) {
        ec_slave_plain_emergency(&slave->base.slave, has_alarm ? CIA406_ALARM_CODE : 0,
                                 od_number(od, 0x1001, 0), now_ns);
    }
}

static void boot(struct generic_slave *slave, int64_t now_ns)
{
    od_load_group(&slave->base.device.od, &slave->base.device.nvm, OD_GROUP_ALL);
    ((struct cia406_slave *)slave)->has_alarm = false;
    supervise(slave, now_ns);
}

static void update(struct generic_slave *slave, int64_t time_ns)
{
    cia406_sample(profile_of(slave), time_ns);
}

static enum od_abort restore_defaults(struct device *device, const struct od_write *write)
{
    if (write->value != OD_SIGNATURE_LOAD) {
        return OD_ABORT_CANNOT_STORE;
    }
    od_erase_stored(&device->od, &device->nvm, OD_GROUP_ALL);
    return OD_OK;
}

static enum od_abort row_written(struct device *device, const struct od_write *write)
{
    const struct od_row *row = write->row;

    if ((row->index != 0x1010 && row->index != 0x1011) || row->subindex == 0) {
        return cia406_written(profile_of(device), write);
    }
    od_set(&device->od, row, write->previous); /* it does not keep the signature */
    return row->index == 0x1010 ? ethercat_store_written(device, write)
                                : restore_defaults(device, write);
}

static enum od_abort written(struct generic_slave *slave, const struct od_write *write)
{
    return row_written(&slave->base.device, write);
}

static enum od_abort command_written(void *owner, const struct od_write *write)
{
    return row_written(owner, write);
}

/* An ENI file does not list the objects that its start-up list leaves alone. */
static void add_store_commands(struct device *device)
{
    static const struct od_row commands[][2] = {
        {OD_HEAD(0x1010, "Store parameters", OD_ARRAY, 1),
         OD_ROW(0x1010, 1, "All parameters", OD_U32, OD_RW, .initial = 1,
                .written = command_written)},
        {OD_HEAD(0x1011, "Restore default parameters", OD_ARRAY, 1),
         OD_ROW(0x1011, 1, "All parameters", OD_U32, OD_RW, .initial = 1,
                .written = command_written)}};

    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (!od_find(&device->od, commands[i][0].index, 0)) {
            od_add(&device->od, commands[i], COUNT_OF(commands[i]), device, 0);
        }
    }
}

static void build(struct device *device)
{
    static const struct generic_behaviour behaviour = {
        .boot = boot, .update = update, .written = written, .supervise = supervise};

    generic_slave_build((struct generic_slave *)device, &behaviour);
    if (device->od.error) {
        return;
    }
    if (device->config.description->object_count == 0) {
        add_store_commands(device);
    }
    profile_of(device)->objects =
        (struct profile_objects){.device = device, .written = row_written};
    cia406_build(profile_of(device));
}

static void set_defaults(const struct model *model, struct device_config *config)
{
    generic_slave_set_defaults(model, config);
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

static unsigned missing_parts(const struct device_config *config)
{
    return generic_slave_missing_parts(config) & ~(unsigned)PART_STORE;
}

const struct model cia406_models[] = {
    {CIA406_MODEL, .bus = BUS_ETHERCAT, .size = sizeof(struct cia406_slave),
     .set_defaults = set_defaults, .build = build, .position_rule = position_rule, .speed = speed,
     .missing_parts = missing_parts, .release = generic_slave_release, .leds = generic_slave_leds,
     .on_canopen = &cia406_canopen_model},
    {0},
};
