#include "protocols/canopen/sdo_faults.h"

#include "protocols/canopen/node.h"
#include "protocols/od/identity.h"
#include "protocols/od/sdo_command.h"

static struct sdo_transfer transfer_of(const struct co_frame *request)
{
    const uint8_t command = request->data[0];
    const bool has_data =
        (command & (SDO_SPECIFIER | SDO_EXPEDITED)) == (SDO_DOWNLOAD | SDO_EXPEDITED);

    return (struct sdo_transfer){.address = co_sdo_address(request),
                                 .is_write = co_sdo_begins_write(request),
                                 .data = request->data + CO_SDO_HEADER,
                                 .size = min_size(has_data ? sdo_expedited_size(command, 4) : 0,
                                                  request->size - (size_t)CO_SDO_HEADER)};
}

bool co_sdo_intercept(struct co_node *node, const struct co_frame *request, int64_t now_ns)
{
    if (!co_sdo_begins_transfer(request)) {
        return false;
    }

    const struct sdo_transfer transfer = transfer_of(request);
    const struct sdo_interception fault =
        sdo_faults_intercept(node->faults + CO_FAULT_SDO, &transfer, now_ns);

    node->sdo.is_write = transfer.is_write;
    if (fault.action == SDO_CARRY_OUT) {
        return false;
    }
    if (fault.action == SDO_SEND_ABORT) {
        co_sdo_refuse(node, request, fault.code, now_ns);
    } else {
        co_sdo_report_request(node, request, OD_ABORT_TIMED_OUT, now_ns);
    }
    if (fault.action == SDO_SEND_EMERGENCY) {
        co_emcy_send(node, (uint16_t)fault.code, fault.error_register, now_ns);
    }
    node->sdo.transfer = CO_SDO_IDLE;
    return true;
}

/* The twin has the next serial number, and 0 in all that a PDO can hold. */
static void let_twin_answer(struct co_node *node, struct co_frame answer)
{
    const struct co_sdo_server *sdo = &node->sdo;
    uint8_t *value = answer.data + CO_SDO_HEADER;

    if ((answer.data[0] & (SDO_SPECIFIER | SDO_EXPEDITED)) == (SDO_UPLOAD | SDO_EXPEDITED)) {
        if (sdo->index == 0x1018 && sdo->subindex == IDENTITY_SERIAL) {
            put_le(value, get_le32(value) + 1U, 4);
        } else if (od_find(node->od, sdo->index, sdo->subindex)->flags & OD_MAPPABLE) {
            put_le(value, 0, 4);
        }
    }
    co_twin_repeat(node, &answer);
}

void co_sdo_send_answer(struct co_node *node, int64_t now_ns)
{
    struct co_sdo_server *sdo = &node->sdo;
    const struct sdo_transfer transfer = {.address = OD_ADDRESS(sdo->index, sdo->subindex),
                                          .is_write = sdo->is_write};
    struct co_frame answer = sdo->answer;
    const bool is_segment = (answer.data[0] & SDO_SPECIFIER) <= SDO_SEGMENT_DONE;
    const int64_t delay_ns = sdo_faults_alter_answer(node->faults + CO_FAULT_SDO, &transfer,
                                                     is_segment, answer.data, now_ns);

    node->tx.dropped += !co_delay_put(&sdo->late, &answer, now_ns + max_i64(delay_ns, 0));
    co_sdo_send_late_answers(node, now_ns);
    if (node->faults[CO_FAULT_TWIN]) {
        let_twin_answer(node, sdo->answer);
    }
}

void co_sdo_send_late_answers(struct co_node *node, int64_t now_ns)
{
    struct co_frame answer;

    while (co_delay_take(&node->sdo.late, &answer, now_ns)) {
        co_controller_send(node, &answer, now_ns);
    }
}
