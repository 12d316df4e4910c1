#include "protocols/ethercat/slave/coe_complete_access.h"

#include <string.h>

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

/* Returns the first bit of the row, and moves *bits past it. */
static size_t place(const struct od *od, const struct od_row *row, size_t *bits)
{
    const size_t size = od_bit_size(od, row);
    const size_t first = size < 8 ? *bits : (*bits + 7) / 8 * 8;

    *bits = first + size;
    return first;
}

/* Appends to the *size bytes that are there. */
static bool pack(const struct od *od, const struct od_row *row, const struct od_row *end,
                 uint8_t *data, size_t *size)
{
    size_t bits = 8 * *size;

    memset(data + *size, 0, EC_SDO_BUFFER - *size);
    for (; row < end; row++) {
        const size_t first = place(od, row, &bits);
        uint8_t value[OD_MAX_VALUE_SIZE];

        if (bits > 8 * (size_t)EC_SDO_BUFFER) {
            return false;
        }
        od_get_bytes(od, row, value);
        copy_bits(data, first, value, 0, bits - first);
    }
    *size = (bits + 7) / 8;
    return true;
}

/* Takes the row's value from the bit *bits on. */
static void unpack(const struct od *od, const struct od_row *row, const uint8_t *data, size_t *bits,
                   uint8_t value[OD_MAX_VALUE_SIZE])
{
    const size_t first = place(od, row, bits);

    memset(value, 0, od_size(od, row));
    copy_bits(value, 0, data, first, *bits - first);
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
    uint8_t value[OD_MAX_VALUE_SIZE];
    size_t bits = 0;
    enum od_abort result = OD_OK;

    /* A list can change only while its count is 0. */
    if (od_is_writable(head)) {
        result = od_write(od, head, state, &(uint8_t){0}, 1, entries->now_ns);
    }
    for (const struct od_row *row = head + 1; row < end && result == OD_OK; row++) {
        unpack(od, row, entries->data, &bits, value);
        if (od_is_writable(row)) {
            result = od_write(od, row, state, value, od_size(od, row), entries->now_ns);
        }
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
    size_t bits = 0;

    for (const struct od_row *row = head + 1; row < end; row++) {
        writable |= od_is_writable(row);
        place(od, row, &bits);
        whole_size = (bits + 7) / 8;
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

static void restore(const struct od *od, const struct od_row *head, const uint8_t *before)
{
    const struct od_row *end = head + od_object_rows(od, head);
    uint8_t value[OD_MAX_VALUE_SIZE];
    size_t bits = 0;

    for (const struct od_row *row = head; row < end; row++) {
        unpack(od, row, before, &bits, value);
        if (od_is_writable(row)) {
            od_set_bytes(od, row, value);
        }
    }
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
    if (result != OD_OK) {
        restore(od, head, before);
    }
    return result;
}

void ec_complete_store(const struct od *od, const struct od_row *first, const uint8_t *data,
                       size_t size)
{
    const struct od_row *end = first + od_object_rows(od, first);
    uint8_t value[OD_MAX_VALUE_SIZE];
    size_t bits = 0;

    for (const struct od_row *row = first; row < end; row++) {
        size_t end_bit = bits;

        place(od, row, &end_bit);
        if (end_bit > 8 * size) {
            return;
        }
        unpack(od, row, data, &bits, value);
        od_set_bytes(od, row, value);
        bits = row->subindex == 0 ? 8 * (size_t)COUNT_SIZE : bits;
    }
}
