#include "protocols/ethercat/slave/coe_sdo_info.h"

#include <string.h>

enum {
    HEADER = 4,
    WITH_DEFAULT = 0x10,
    WITH_MINIMUM = 0x20,
    WITH_MAXIMUM = 0x40,
    ACCESS_RXPDO = 0x40,
    ACCESS_TXPDO = 0x80,
    ACCESS_BACKUP = 0x100,
    CODE_VAR = 7,
    TYPE_PDO_MAPPING = 0x21,
    TYPE_IDENTITY = 0x23
};

static bool is_listed(const struct od *od, const struct od_row *head, unsigned list)
{
    unsigned flags = 0;

    if (head->subindex != 0) {
        return false;
    }
    for (size_t i = od_object_rows(od, head); i > 0; i--) {
        flags |= head[i - 1].flags;
    }
    return list == EC_LIST_ALL || (list == EC_LIST_TXPDO && flags & OD_MAPPABLE) ||
           (list == EC_LIST_RXPDO && flags & OD_RX_MAPPABLE) ||
           (list == EC_LIST_BACKUP && flags & OD_STORED);
}

static size_t count_listed(const struct od *od, unsigned list)
{
    size_t count = 0;

    for (size_t i = 0; i < od->count; i++) {
        count += is_listed(od, &od->rows[i], list);
    }
    return count;
}

void ec_coe_info_continue(struct ec_coe_info *info)
{
    const size_t room = ec_mailbox_capacity(info->mailbox) - EC_COE_HEADER - HEADER;
    const size_t size = min_size(info->remaining, room & ~(size_t)1);

    if (size > 0) {
        uint8_t *body = ec_mailbox_answer_coe(info->mailbox, EC_COE_SDO_INFO, HEADER + size);
        const size_t copied = min_size(size, info->size - info->sent);
        const struct od *od = info->context->od;

        memcpy(body + HEADER, info->data + info->sent, copied);
        info->sent += copied;
        for (size_t at = copied; at < size && info->next_row < od->count; info->next_row++) {
            if (is_listed(od, &od->rows[info->next_row], info->list)) {
                put_le(body + HEADER + at, od->rows[info->next_row].index, 2);
                at += 2;
            }
        }
        info->remaining -= size;
        body[0] = info->opcode | (info->remaining ? EC_INFO_MORE_FOLLOW : 0);
        put_le(body + 2, (info->remaining + size - 1) / size, 2);
    }
}

static uint8_t *put_name(uint8_t *at, const char *name)
{
    return mempcpy(at, name, strnlen(name, OD_MAX_VALUE_SIZE));
}

static unsigned object_type(const struct od_row *head, const struct od_row *last)
{
    if (head->shape != OD_RECORD) {
        return last->type;
    }
    return head->index == 0x1018          ? TYPE_IDENTITY
           : ec_is_pdo_index(head->index) ? TYPE_PDO_MAPPING
                                          : 0;
}

static uint8_t *put_entry(uint8_t *at, const struct od *od, const struct od_row *row,
                          unsigned wanted)
{
    const struct od_row *holder = od_resolve_link(od, row);
    const bool has_default = od_is_number(row) && !od_is_live(holder);
    const bool has_limits = od_is_number(row) && !(row->flags & OD_SETTABLE) && od_is_writable(row);
    const unsigned given = wanted & ((has_default ? WITH_DEFAULT : 0) |
                                     (has_limits ? WITH_MINIMUM | WITH_MAXIMUM : 0));
    int64_t values[3] = {holder->initial};

    od_limits(holder, &values[1], &values[2]);
    at = put_le(put_le(put_le(at, given, 1), row->type, 2), od_bit_size(od, row), 2);
    at = put_le(at,
                row->access | (row->flags & OD_RX_MAPPABLE ? ACCESS_RXPDO : 0) |
                    (row->flags & OD_MAPPABLE ? ACCESS_TXPDO : 0) |
                    (row->flags & OD_STORED ? ACCESS_BACKUP : 0),
                2);
    for (unsigned i = 0; i < COUNT_OF(values); i++) {
        if (given & WITH_DEFAULT << i) {
            at = put_le(at, (uint64_t)values[i], od_size(od, row));
        }
    }
    return put_name(at, row->shape == OD_VAR ? row->name : "SubIndex 000");
}

/* Moves *at past the answer's data, or returns why there is none. */
static enum od_abort describe(const struct od *od, unsigned opcode, const uint8_t *arguments,
                              uint8_t **at)
{
    const unsigned index = get_le16(arguments);
    const struct od_row *head = od_find(od, index, 0);

    if (opcode == EC_INFO_GET_LIST) {
        *at = put_le(*at, index, 2);
        for (unsigned list = EC_LIST_ALL; index == EC_LIST_COUNTS && list <= EC_LIST_SETTINGS;
             list++) {
            *at = put_le(*at, count_listed(od, list), 2);
        }
        return index <= EC_LIST_SETTINGS ? OD_OK : OD_ABORT_VALUE;
    }
    if (opcode != EC_INFO_GET_OBJECT && opcode != EC_INFO_GET_ENTRY) {
        return OD_ABORT_COMMAND;
    }
    if (!head) {
        return OD_ABORT_NO_OBJECT;
    }

    const struct od_row *last = head + od_object_rows(od, head) - 1;

    if (opcode == EC_INFO_GET_OBJECT) {
        *at = put_le(put_le(*at, head->index, 2), object_type(head, last), 2);
        *at = put_le(put_le(*at, last->subindex, 1), CODE_VAR + head->shape, 1);
        *at = put_name(*at, head->name);
        return OD_OK;
    }

    const struct od_row *row = od_find(od, index, arguments[2]);

    /* A gap in a record is an entry of no type and no length. */
    *at = put_le(put_le(*at, index, 2), arguments[2], 1);
    *at = row ? put_entry(*at, od, row, arguments[3]) : put_le(*at, 0, 7);
    return arguments[2] <= last->subindex ? OD_OK : OD_ABORT_NO_SUBINDEX;
}

enum ec_mailbox_error ec_coe_info_serve(struct ec_coe_info *info, const struct ec_request *request)
{
    const unsigned opcode = request->size > 0 ? request->data[0] & 0x7FU : 0;
    uint8_t *end = info->data;

    if (request->size < HEADER + (opcode == EC_INFO_GET_ENTRY ? 4U : 2U)) {
        return EC_MAILBOX_TOO_SHORT;
    }

    const enum od_abort result = describe(info->context->od, opcode, request->data + HEADER, &end);

    info->opcode = (uint8_t)(opcode + 1);
    if (result != OD_OK) {
        info->opcode = EC_INFO_ERROR;
        end = put_le(info->data, result, 4);
    }
    info->size = (size_t)(end - info->data);
    info->list = info->opcode == EC_INFO_LIST ? get_le16(info->data) : EC_LIST_COUNTS;
    info->sent = 0;
    info->next_row = 0;
    info->remaining = info->size + 2 * count_listed(info->context->od, info->list);
    ec_coe_info_continue(info);
    return EC_MAILBOX_OK;
}
