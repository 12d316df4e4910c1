#include "models/generic/generic_slave.h"

static void build(struct device *device)
{
    generic_slave_build((struct generic_slave *)device, NULL);
}

const struct model generic_models[] = {
    {.name = "generic",
     .vendor = "Any",
     .summary = "Any EtherCAT slave, from an ENI or ESI file",
     .bus = BUS_ETHERCAT,
     .traits = TRAIT_DESCRIBED,
     .size = sizeof(struct generic_slave),
     .set_defaults = generic_slave_set_defaults,
     .build = build,
     .missing_parts = generic_slave_missing_parts,
     .release = generic_slave_release,
     .leds = generic_slave_leds},
    {0},
};
