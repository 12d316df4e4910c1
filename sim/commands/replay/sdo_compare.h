/* Judges one SDO transfer that has ended. */
#pragma once

#include "protocols/ethercat/slave/coe_sdo.h"
#include "sim/commands/replay/objects.h"

enum outcome_stage {
    OUTCOME_SILENT,
    OUTCOME_UNDER_WAY,
    OUTCOME_DONE,
    OUTCOME_ABORTED
};

struct sdo_outcome {
    enum outcome_stage stage;
    uint8_t command; /* of the first answer */
    uint32_t abort_code;
    size_t size, announced;
    uint8_t data[EC_SDO_BUFFER]; /* the start of what was read */
};

struct transfer {
    struct capture_position asked;
    uint8_t command, subindex;
    uint16_t index;
    bool all_sent; /* a write's last data */
    struct sdo_outcome recorded, modelled;
};

void sdo_compare(struct compared_device *subject, const struct transfer *transfer,
                 int64_t silent_until_ns);
