#include "protocols/ethercat/slave/coe_complete_access.h"

enum {
    COUNT_SIZE = 2
};

/* The row after the last whose sub-index is at most `count`. */
static const struct od_row *end_of(const struct od *od, const struct od_row *head, int64_t count)
{
    const struct od_row *end = head + od_object_rows(od, head);

    while (end[-1].subindex > count) {
        end--;
    }
    return end;
}

static bool pack(const struct od *od, const struct od_row *row, const struct od_row *end,
                 uint8_t *data, size_t *size)
{
    for (; row < end; row++) {
        if (*size + od_size(od, row) > EC_SDO_BUFFER) {
            return false;
        }
        *size += od_get_bytes(od, row, data + *size);
    }
    return true;
}

enum od_abort ec_complete_read(const struct od *od, const struct od_row *head, unsigned first,
                               uint8_t *data, size_t *size)
{
    const int64_t count = od_get(od, head);

    *size = first == 0 ? COUNT_SIZE : 0;
    put_le(data, (uint64_t)count, *size);
    return pack(od, head + 1, end_of(od, head, count), data, size) ? OD_OK : OD_ABORT_NO_MEMORY;
}

static enum od_abort write_entries(const struct od *od, const struct od_row *head, uint8_t count,
                                   enum od_state state, const struct ec_request *entries)
{
    const struct od_row *end = end_of(od, head, count);
    const uint8_t *data = entries->data;
    enum od_abort result = OD_OK;

    /* A list can change only while its count is 0. */
    if (od_is_writable(head)) {
        result = od_write(od, head, state, &(uint8_t){0}, 1, entries->now_ns);
    }
    for (const struct od_row *row = head + 1; row < end && result == OD_OK; row++) {
        if (od_is_writable(row)) {
            result = od_write(od, row, state, data, od_size(od, row), entries->now_ns);
        }
        data += od_size(od, row);
    }
    if (result == OD_OK && od_is_writable(head)) {
        result = od_write(od, head, state, &count, 1, entries->now_ns);
    }
    return result;
}

static enum od_abort check_write(const struct od *od, const struct od_row *head, uint8_t count,
                                 size_t given_size)
{
    const struct od_row *end = head + od_object_rows(od, head);
    bool writable = od_is_writable(head);
    size_t size = 0;
    size_t whole_size = 0;

    for (const struct od_row *row = head + 1; row < end; row++) {
        writable |= od_is_writable(row);
        whole_size += od_size(od, row);
        size = row->subindex <= count ? whole_size : size;
    }
    if (!writable) {
        return OD_ABORT_READ_ONLY;
    }
    if (count > end[-1].subindex) {
        return OD_ABORT_TOO_HIGH;
    }
    /* Masters send a list either up to its count or whole. */
    if (given_size > whole_size) {
        return OD_ABORT_TOO_LONG;
    }
    return given_size < size ? OD_ABORT_TOO_SHORT : OD_OK;
}

enum od_abort ec_complete_write(const struct od *od, const struct od_row *head, unsigned first,
                                enum od_state state, const struct ec_request *request)
{
    const size_t skipped = first == 0 ? COUNT_SIZE : 0;

    if (request->size < skipped) {
        return OD_ABORT_TOO_SHORT;
    }

    const struct ec_request entries = {request->data + skipped, request->size - skipped,
                                       request->now_ns};
    const uint8_t count = first == 0 ? request->data[0] : (uint8_t)od_get(od, head);
    const struct od_row *end = head + od_object_rows(od, head);
    uint8_t before[EC_SDO_BUFFER];
    size_t size = 0;
    enum od_abort result = check_write(od, head, count, entries.size);

    if (result != OD_OK || !pack(od, head, end, before, &size)) {
        return result != OD_OK ? result : OD_ABORT_NO_MEMORY;
    }
    result = write_entries(od, head, count, state, &entries);
    size = 0;
    for (const struct od_row *row = head; row < end && result != OD_OK; row++) {
        if (od_is_writable(row)) {
            od_set_bytes(od, row, before + size);
        }
        size += od_size(od, row);
    }
    return result;
}
