/* Compares SDO Information responses, except for the names in them. */
#pragma once

#include "sim/commands/replay/ec_compared_device.h"

enum {
    INFO_HEADER = 4,
    INFO_SHORTEST = INFO_HEADER + 2
};

/* Each starts after the CoE header, and has at least INFO_SHORTEST bytes. */
void ec_info_compare(struct ec_compared_device *ec, struct value request, struct value recorded,
                     struct value modelled);
