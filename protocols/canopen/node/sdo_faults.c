#include "protocols/canopen/node/sdo_faults.h"

#include "protocols/canopen/node/controller.h"
#include "protocols/od/identity.h"
#include "protocols/od/sdo_command.h"

/* The second device has the next serial number, and 0 in every mappable object. */
static void send_duplicate_response(const struct co_context *context, struct co_frame response,
                                    uint32_t address)
{
    uint8_t *value = response.data + CO_SDO_HEADER;

    if ((response.data[0] & (SDO_SPECIFIER | SDO_EXPEDITED)) == (SDO_UPLOAD | SDO_EXPEDITED)) {
        if (address == OD_ADDRESS(0x1018, IDENTITY_SERIAL)) {
            put_le(value, get_le32(value) + 1U, 4);
        } else if (od_find(context->od, address >> 8, address & 0xFF)->flags & OD_MAPPABLE) {
            put_le(value, 0, 4);
        }
    }
    co_duplicate_send(context, &response);
}

void co_sdo_send_with_faults(const struct co_context *context, struct co_delay_line *late,
                             const struct sdo_transfer *transfer, const struct co_frame *response,
                             int64_t ready_ns, int64_t now_ns)
{
    struct co_frame altered = *response;
    const bool is_segment = (altered.data[0] & SDO_SPECIFIER) <= SDO_SEGMENT_RESPONSE;
    const int64_t delay_ns = sdo_faults_alter_answer(context->faults + CO_FAULT_SDO, transfer,
                                                     is_segment, altered.data, now_ns);

    context->tx->dropped += !co_delay_put(late, &altered, ready_ns + max_i64(delay_ns, 0));
    if (delay_ns > 0) {
        nvm_delay_response(context->nvm, ready_ns + delay_ns);
    }
    co_sdo_send_delayed(context, late, now_ns);
    if (context->faults[CO_FAULT_DUPLICATE_NODE]) {
        send_duplicate_response(context, *response, transfer->address);
    }
}

void co_sdo_send_delayed(const struct co_context *context, struct co_delay_line *late,
                         int64_t now_ns)
{
    struct co_frame response;

    while (co_delay_take(late, &response, now_ns)) {
        co_controller_send(context, &response, now_ns);
    }
}
