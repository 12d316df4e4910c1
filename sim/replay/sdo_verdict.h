/* Judges one SDO transfer that has ended. */
#pragma once

#include "sim/replay/sdo_watch.h"

void sdo_compare(struct compared_device *subject, const struct transfer *transfer,
                 int64_t silent_until_ns);
