/* Compares SDO Information responses, except for the names in them. */
#pragma once

#include "sim/replay/ec_subject.h"

enum {
    INFO_HEADER = 4,
    INFO_SHORTEST = INFO_HEADER + 2
};

/* Each starts after the CoE header, and has at least INFO_SHORTEST bytes. */
void ec_info_compare(struct ec_compared_device *ec, struct value request, struct value recorded,
                     struct value modelled);
