#include "protocols/ethercat/coe_faults.h"

#include "protocols/ethercat/slave.h"
#include "protocols/od/sdo_command.h"

static struct sdo_transfer transfer_of(const struct ec_slave *slave, uint8_t command)
{
    const unsigned specifier = command & SDO_SPECIFIER;

    return (struct sdo_transfer){.address = OD_ADDRESS(slave->sdo.index, slave->sdo.subindex),
                                 .is_write = specifier == SDO_DOWNLOAD ||
                                             specifier == SDO_DOWNLOAD_SEGMENT};
}

struct sdo_interception ec_coe_fault_intercept(struct ec_slave *slave,
                                               const struct ec_request *request)
{
    const uint8_t *body = request->data;
    struct sdo_transfer transfer = transfer_of(slave, body[0]);

    if (transfer.is_write && body[0] & SDO_EXPEDITED) {
        transfer.data = body + 4;
        transfer.size = sdo_expedited_size(body[0], 4);
    } else if (transfer.is_write && get_le32(body + 4) <= request->size - SDO_SIZE) {
        transfer.data = body + SDO_SIZE;
        transfer.size = get_le32(body + 4);
    }
    return sdo_faults_intercept(slave->faults + EC_FAULT_SDO, &transfer, request->now_ns);
}

bool ec_coe_fault_wants_segments(const struct ec_slave *slave)
{
    const struct sdo_transfer transfer = transfer_of(slave, SDO_UPLOAD);

    return sdo_fault_applies(slave->faults[EC_FAULT_SDO + SDO_FAULT_TOGGLE], &transfer);
}

void ec_coe_fault_spoil_answer(struct ec_slave *slave, const struct ec_request *request)
{
    struct ec_mailbox *mailbox = &slave->mailbox;
    const struct sdo_transfer transfer = transfer_of(slave, request->data[0]);
    const unsigned asked = request->data[0] & SDO_SPECIFIER;

    if (mailbox->answer.size == 0) {
        return;
    }

    const int64_t delay_ns = sdo_faults_alter_answer(
        slave->faults + EC_FAULT_SDO, &transfer,
        asked == SDO_UPLOAD_SEGMENT || asked == SDO_DOWNLOAD_SEGMENT,
        mailbox->answer.bytes + EC_MAILBOX_HEADER + EC_COE_HEADER, request->now_ns);

    if (delay_ns >= 0) {
        mailbox->held_until_ns = request->now_ns + delay_ns;
    }
}
