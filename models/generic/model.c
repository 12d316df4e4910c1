#include "models/generic/cia402.h"

static void set_defaults(const struct model *model, struct device_config *config)
{
    generic_slave_set_defaults(model, config);
    config->counts = DRIVE_DEFAULT_COUNTS;
}

static void build(struct device *device)
{
    if (is_drive(&device->config)) {
        drive_build(device);
    } else {
        generic_slave_build((struct generic_slave *)device, NULL);
    }
}

const struct model generic_models[] = {
    {.name = "generic",
     .vendor = "Any",
     .summary = "Any EtherCAT slave, from an ENI or ESI file",
     .bus = BUS_ETHERCAT,
     .traits = TRAIT_DESCRIBED | TRAIT_DRIVE,
     .size = sizeof(struct drive),
     .set_defaults = set_defaults,
     .build = build,
     .missing_parts = generic_slave_missing_parts,
     .power_changes = drive_power_changes,
     .faults = drive_faults,
     .release = generic_slave_release,
     .leds = generic_slave_leds},
    {0},
};
