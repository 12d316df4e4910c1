#include "models/faults/kind.h"

static bool applies(const struct fault_kind *kind, const struct device_config *config)
{
    const unsigned needs = kind->needs == 0 && kind->stage == STAGE_SDO ? PART_COE : kind->needs;
    const struct model *model = config->model;

    return (!kind->applies_to || kind->applies_to(config)) &&
           !(model->missing_parts && model->missing_parts(config) & needs);
}

const struct fault_kind *fault_kind_of(const struct device_config *config, size_t number)
{
    const bool on_ethercat = config->model->bus == BUS_ETHERCAT;
    const struct fault_kind *const tables[] = {
        is_encoder(config) ? sensor_faults : NULL,
        firmware_faults,
        config->model->faults,
        on_ethercat ? ethercat_stack_faults : canopen_stack_faults,
        on_ethercat ? ethercat_link_faults : canopen_bus_faults,
        config->model->safety_faults};

    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        for (const struct fault_kind *kind = tables[i]; kind && kind->name; kind++) {
            if (applies(kind, config) && number-- == 0) {
                return kind;
            }
        }
    }
    return NULL;
}

const char *fault_stage_name(enum fault_stage stage)
{
    static const char *const names[STAGE_COUNT] = {"Mechanics, sensor", "Firmware", "SDO, mailbox",
                                                   "EtherCAT",          "CAN",      "Safety"};

    return names[stage];
}
