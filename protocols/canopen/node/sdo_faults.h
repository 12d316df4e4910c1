/* Sends the responses of the SDO server, changed or delayed by the active faults. */
#pragma once

#include "protocols/canopen/node/context.h"
#include "protocols/canopen/wire/delay_line.h"

enum {
    CO_SDO_HEADER = 4
};

void co_sdo_send_with_faults(const struct co_context *context, struct co_delay_line *late,
                             const struct sdo_transfer *transfer, const struct co_frame *response,
                             int64_t ready_ns, int64_t now_ns);

/* Sends the delayed responses that are due. */
void co_sdo_send_delayed(const struct co_context *context, struct co_delay_line *late,
                         int64_t now_ns);
