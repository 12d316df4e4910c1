#include "protocols/ethercat/coe_faults.h"

#include "protocols/od/sdo_command.h"

static struct sdo_transfer transfer_of(uint32_t address, uint8_t command)
{
    const unsigned specifier = command & SDO_SPECIFIER;

    return (struct sdo_transfer){.address = address,
                                 .is_write = specifier == SDO_DOWNLOAD ||
                                             specifier == SDO_DOWNLOAD_SEGMENT};
}

struct sdo_interception ec_coe_fault_intercept(const struct ec_context *context, uint32_t address,
                                               const struct ec_request *request)
{
    const uint8_t *body = request->data;
    struct sdo_transfer transfer = transfer_of(address, body[0]);

    if (transfer.is_write && body[0] & SDO_EXPEDITED) {
        transfer.data = body + 4;
        transfer.size = sdo_expedited_size(body[0], 4);
    } else if (transfer.is_write && get_le32(body + 4) <= request->size - SDO_SIZE) {
        transfer.data = body + SDO_SIZE;
        transfer.size = get_le32(body + 4);
    }
    return sdo_faults_intercept(context->faults + EC_FAULT_SDO, &transfer, request->now_ns);
}

bool ec_coe_fault_wants_segments(const struct ec_context *context, uint32_t address)
{
    const struct sdo_transfer transfer = transfer_of(address, SDO_UPLOAD);

    return sdo_fault_applies(context->faults[EC_FAULT_SDO + SDO_FAULT_TOGGLE], &transfer);
}

void ec_coe_fault_alter_answer(struct ec_mailbox *mailbox, uint32_t address,
                               const struct ec_request *request)
{
    const struct sdo_transfer transfer = transfer_of(address, request->data[0]);
    const unsigned asked = request->data[0] & SDO_SPECIFIER;

    if (mailbox->answer.size == 0) {
        return;
    }

    const int64_t delay_ns = sdo_faults_alter_answer(
        mailbox->context->faults + EC_FAULT_SDO, &transfer,
        asked == SDO_UPLOAD_SEGMENT || asked == SDO_DOWNLOAD_SEGMENT,
        mailbox->answer.bytes + EC_MAILBOX_HEADER + EC_COE_HEADER, request->now_ns);

    if (delay_ns >= 0) {
        mailbox->held_until_ns = request->now_ns + delay_ns;
    }
}
