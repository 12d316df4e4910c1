#include "protocols/od/dictionary.h"

#include <stdlib.h>
#include <string.h>

static uint32_t sort_key(const struct od_row *row)
{
    return OD_ADDRESS(row->index, row->subindex) | (row->access == OD_HIDDEN ? 1U << 24 : 0);
}

/* The position of the first row whose key is not below `key`. */
static size_t lower_bound(const struct od *od, uint32_t key)
{
    size_t low = 0;

    for (size_t high = od->count_with_hidden; low < high;) {
        const size_t middle = (low + high) / 2;

        if (sort_key(&od->rows[middle]) < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

bool od_fail(struct od *od, unsigned index, unsigned subindex, const char *error)
{
    if (!od->error) {
        od->error = error;
        od->error_address = OD_ADDRESS(index, subindex);
    }
    return false;
}

/* Returns the error, or NULL. */
static const char *insert(struct od *od, const struct od_row *row)
{
    const size_t count = od->count_with_hidden;
    const size_t at = lower_bound(od, sort_key(row));

    if (at < count && sort_key(&od->rows[at]) == sort_key(row)) {
        return "the object is defined twice";
    }
    if (row->field_size > OD_MAX_VALUE_SIZE) {
        return "the value is too long";
    }
    if (count == OD_MAX_ROWS) {
        return "the dictionary has too many entries";
    }
    if ((count & (count - 1)) == 0) { /* the capacity is a power of two */
        struct od_row *rows = realloc(od->rows, (count ? 2 * count : 1) * sizeof *rows);

        if (!rows) {
            return "out of memory";
        }
        od->rows = rows;
    }
    memmove(od->rows + at + 1, od->rows + at, (count - at) * sizeof *row);
    od->rows[at] = *row;
    od->count_with_hidden++;
    od->count += row->access != OD_HIDDEN;
    return NULL;
}

bool od_add(struct od *od, const struct od_row *rows, size_t count, void *owner,
            unsigned index_shift)
{
    for (size_t i = 0; i < count; i++) {
        struct od_row row = rows[i];

        row.index = (uint16_t)(row.index + index_shift);
        row.owner = owner;

        const char *error = insert(od, &row);

        if (error) {
            return od_fail(od, row.index, row.subindex, error);
        }
    }
    return true;
}

bool od_check(struct od *od)
{
    for (size_t i = 0; i < od->count_with_hidden; i++) {
        const struct od_row *row = &od->rows[i];

        if (od_resolve_link(od, row)->link) {
            od_fail(od, row->index, row->subindex, "the linked object is missing or is a link");
        }
    }
    return !od->error;
}

void od_free(struct od *od)
{
    free(od->rows);
    *od = (struct od){0};
}

const struct od_row *od_find(const struct od *od, unsigned index, unsigned subindex)
{
    const uint32_t address = OD_ADDRESS(index, subindex);
    const struct od_row *row = od->rows;

    /* Without a branch on the result, which the processor could not predict. */
    for (size_t left = od->count; left > 1; left -= left / 2) {
        const struct od_row *middle = row + left / 2;

        row = OD_ADDRESS(middle->index, middle->subindex) <= address ? middle : row;
    }
    return od->count > 0 && OD_ADDRESS(row->index, row->subindex) == address ? row : NULL;
}

enum od_abort od_missing_abort_code(const struct od *od, unsigned index)
{
    return od_find(od, index, 0) ? OD_ABORT_NO_SUBINDEX : OD_ABORT_NO_OBJECT;
}

struct od_row *od_edit(struct od *od, unsigned index, unsigned subindex)
{
    const struct od_row *row = od_find(od, index, subindex);

    if (!row) {
        od_fail(od, index, subindex, "the object is missing");
        return &od->dummy;
    }
    return &od->rows[row - od->rows];
}

void od_set_default(struct od *od, unsigned index, unsigned subindex, int64_t value)
{
    struct od_row *row = od_edit(od, index, subindex);

    if (!(row->flags & OD_USER_SET)) {
        row->initial = value;
    }
}

void od_set_default_text(struct od *od, unsigned index, unsigned subindex, const char *text)
{
    struct od_row *row = od_edit(od, index, subindex);

    if (!(row->flags & OD_USER_SET)) {
        row->text = text;
    }
}

const struct od_row *od_resolve_link(const struct od *od, const struct od_row *row)
{
    const struct od_row *holder = row->link ? od_find(od, row->link >> 8, row->link & 0xFF) : row;

    return holder ? holder : row;
}

size_t od_object_rows(const struct od *od, const struct od_row *head)
{
    const struct od_row *row = head;

    while (row < od->rows + od->count && row->index == head->index) {
        row++;
    }
    return (size_t)(row - head);
}

static const struct {
    const char *name;
    unsigned bits;
} types[OD_BIT8 + 1] = {
    [OD_BOOL] = {"BOOL", 1},
    [OD_I8] = {"I8", 8},
    [OD_I16] = {"I16", 16},
    [OD_I24] = {"I24", 24},
    [OD_I32] = {"I32", 32},
    [OD_I64] = {"I64", 64},
    [OD_U8] = {"U8", 8},
    [OD_U16] = {"U16", 16},
    [OD_U24] = {"U24", 24},
    [OD_U32] = {"U32", 32},
    [OD_U64] = {"U64", 64},
    [OD_REAL32] = {"REAL", 32},
    [OD_REAL64] = {"LREAL", 64},
    [OD_TEXT] = {"text", 0},
    [OD_OCTETS] = {"bytes", 0},
    [OD_BIT1] = {"BIT1", 1},
    {"BIT2", 2},
    {"BIT3", 3},
    {"BIT4", 4},
    {"BIT5", 5},
    {"BIT6", 6},
    {"BIT7", 7},
    {"BIT8", 8},
};

const char *od_type_name(enum od_type type)
{
    return types[type].name;
}

unsigned od_type_bits(enum od_type type)
{
    return type < COUNT_OF(types) ? types[type].bits : 0;
}

static size_t number_size(enum od_type type)
{
    return (od_type_bits(type) + 7) / 8;
}

static bool is_constant_text(const struct od_row *row)
{
    return row->type == OD_TEXT && row->field_size == 0;
}

size_t od_size(const struct od *od, const struct od_row *row)
{
    if (is_constant_text(row)) {
        return min_size(strlen(od_resolve_link(od, row)->text), OD_MAX_VALUE_SIZE);
    }
    return od_is_number(row) ? number_size(row->type) : row->field_size;
}

size_t od_bit_size(const struct od *od, const struct od_row *row)
{
    return od_is_number(row) ? od_type_bits(row->type) : 8 * od_size(od, row);
}

void od_limits(const struct od_row *row, int64_t *min, int64_t *max)
{
    const size_t bits = od_is_number(row) ? od_type_bits(row->type) : 8;

    if (row->min != 0 || row->max != 0) {
        *min = row->min;
        *max = row->max;
    } else if (bits == 64) {
        /* A plain value may have any bits, so the upper half of a U64 counts as negative. */
        *min = row->type != OD_U64 || row->flags & OD_SETTABLE ? INT64_MIN : 0;
        *max = INT64_MAX;
    } else {
        *max = (int64_t)((UINT64_C(1) << (bits - od_is_signed(row))) - 1);
        *min = od_is_signed(row) ? -*max - 1 : 0;
    }
}

static int64_t decode(const struct od_row *row, const uint8_t *bytes, size_t size)
{
    const uint64_t sign = od_is_signed(row) && size > 0 ? UINT64_C(1) << (8 * size - 1) : 0;
    const uint64_t value = size == 2 ? get_le16(bytes) : get_le(bytes, size);

    return (int64_t)((value ^ sign) - sign);
}

int64_t od_get(const struct od *od, const struct od_row *row)
{
    row = od_resolve_link(od, row);
    return row->field_size ? decode(row, od_field(row), min_size(row->field_size, 8))
                           : row->initial;
}

void od_set(const struct od *od, const struct od_row *row, int64_t value)
{
    row = od_resolve_link(od, row);
    put_le(od_field(row), (uint64_t)value, min_size(row->field_size, 8));
}

int64_t od_number(const struct od *od, unsigned index, unsigned subindex)
{
    const struct od_row *row = od_find(od, index, subindex);

    return row ? od_get(od, row) : 0;
}

size_t od_get_bytes(const struct od *od, const struct od_row *row, uint8_t *data)
{
    const size_t size = od_size(od, row);

    if (od_is_number(row)) {
        put_le(data, (uint64_t)od_get(od, row), size);
    } else if (is_constant_text(row)) {
        memcpy(data, od_resolve_link(od, row)->text, size);
    } else {
        memcpy(data, od_field(row), size);
    }
    return size;
}

void od_set_bytes(const struct od *od, const struct od_row *row, const uint8_t *data)
{
    if (od_is_number(row)) {
        od_set(od, row, decode(row, data, number_size(row->type)));
    } else {
        memcpy(od_field(row), data, row->field_size);
    }
}

void od_reset_row(const struct od *od, const struct od_row *row)
{
    if (!od_is_number(row) && row->text) {
        memcpy(od_field(row), row->text, row->field_size);
        return;
    }
    memset(od_field(row), 0, row->field_size);
    od_set(od, row, row->initial);
}

void od_reset(const struct od *od)
{
    for (size_t i = 0; i < od->count_with_hidden; i++) {
        const struct od_row *row = &od->rows[i];

        if (row->field_size && (od_is_writable(row) || row->flags & (OD_STORED | OD_SETTABLE))) {
            od_reset_row(od, row);
        }
    }
}

enum od_abort od_read(const struct od *od, const struct od_row *row, uint8_t *data, size_t *size)
{
    if (row->flags & OD_COUNTED && row->subindex > od_number(od, row->index, 0)) {
        return OD_ABORT_NO_DATA;
    }
    *size = od_get_bytes(od, row, data);
    return OD_OK;
}

static enum od_abort check_limits(const struct od_row *row, int64_t value)
{
    int64_t min = 0;
    int64_t max = 0;

    od_limits(row, &min, &max);
    if (value > max || (value < 0 && min >= 0 && row->type == OD_U64)) {
        return OD_ABORT_TOO_HIGH;
    }
    return value < min ? OD_ABORT_TOO_LOW : OD_OK;
}

/* `data` has the size of the row. */
static enum od_abort store(const struct od *od, const struct od_row *row, const uint8_t *data,
                           int64_t now_ns)
{
    struct od_write write = {.row = od_resolve_link(od, row), .now_ns = now_ns};
    uint8_t before[OD_MAX_VALUE_SIZE];
    enum od_abort result = OD_OK;

    row = write.row;
    if (od_is_number(row)) {
        write.value = decode(row, data, number_size(row->type));
        write.previous = od_get(od, row);
        result = check_limits(row, write.value);
    }
    if (result != OD_OK) {
        return result;
    }
    memcpy(before, od_field(row), row->field_size);
    od_set_bytes(od, row, data);
    result = row->written ? row->written(row->owner, &write) : OD_OK;
    if (result != OD_OK) {
        memcpy(od_field(row), before, row->field_size);
    }
    return result;
}

enum od_abort od_write(const struct od *od, const struct od_row *row, enum od_state state,
                       const uint8_t *data, size_t size, int64_t now_ns)
{
    if (!od_is_writable(row)) {
        return OD_ABORT_READ_ONLY;
    }
    if (!(row->access & state << 3)) {
        return OD_ABORT_STATE;
    }

    uint8_t text[OD_MAX_VALUE_SIZE];

    if (row->type == OD_TEXT && size < row->field_size) {
        data = memcpy(memset(text, 0, row->field_size), data, size);
    } else if (size != od_size(od, row)) {
        return size > od_size(od, row) ? OD_ABORT_TOO_LONG : OD_ABORT_TOO_SHORT;
    }
    return store(od, row, data, now_ns);
}

enum od_abort od_write_number(const struct od *od, const struct od_row *row, int64_t value,
                              int64_t now_ns)
{
    if (!od_is_settable(row) || !od_is_number(row)) {
        return od_is_settable(row) ? OD_ABORT_LENGTH : OD_ABORT_READ_ONLY;
    }

    /* Checked here as well, because the bytes may not hold the whole value. */
    const enum od_abort result = check_limits(od_resolve_link(od, row), value);
    uint8_t data[sizeof value];

    put_le(data, (uint64_t)value, sizeof data);
    return result != OD_OK ? result : store(od, row, data, now_ns);
}
