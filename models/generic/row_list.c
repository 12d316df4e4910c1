#include "models/generic/row_list.h"

#include <stdlib.h>
#include <string.h>

#include "models/generic/storage.h"

#define MAX_WANTED_ROWS (8 * (size_t)OD_MAX_ROWS)

static struct od *od_of(const struct row_list *list)
{
    return &list->slave->base.device.od;
}

void row_list_add(struct row_list *list, const struct wanted_row *wanted)
{
    if (list->count == MAX_WANTED_ROWS) {
        od_fail(od_of(list), 0, 0, "the dictionary has too many entries");
        return;
    }
    if ((list->count & (list->count - 1)) == 0) { /* the capacity is a power of two */
        struct wanted_row *rows =
            realloc(list->rows, (list->count ? 2 * list->count : 1) * sizeof *rows);

        if (!rows) {
            od_fail(od_of(list), 0, 0, "out of memory");
            return;
        }
        list->rows = rows;
    }
    list->rows[list->count] = *wanted;
    list->rows[list->count].place = list->count;
    list->count++;
}

bool row_list_has_entries(const struct row_list *list, unsigned index)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->rows[i].row.index == index && list->rows[i].row.subindex > 0) {
            return true;
        }
    }
    return false;
}

static uint64_t sort_key(const struct wanted_row *wanted)
{
    return (uint64_t)OD_ADDRESS(wanted->row.index, wanted->row.subindex) << 32 | wanted->place;
}

static int compare_rows(const void *a, const void *b)
{
    return (sort_key(a) > sort_key(b)) - (sort_key(a) < sort_key(b));
}

static void merge(struct wanted_row *first, const struct wanted_row *later)
{
    first->row.flags |= later->row.flags;
    first->row.name = first->row.name ? first->row.name : later->row.name;
    if (later->is_download && !od_is_writable(&first->row)) {
        first->row.access = later->row.access;
    }
    if (!later->is_download && later->bits > first->bits) {
        first->bits = later->bits;
    }
    first->is_constant &= later->row.flags == 0;
}

static enum od_type type_of(const struct wanted_row *wanted)
{
    const enum od_type type = wanted->row.type;
    const unsigned bits = wanted->bits;

    if (type == OD_TEXT || type == OD_OCTETS ||
        (od_type_bits(type) > 0 && od_type_bits(type) >= bits)) {
        return type;
    }
    if (bits > 0 && bits < 8) {
        return bits == 1 ? OD_BOOL : OD_BIT1 + bits - 1;
    }
    if (bits <= 32) {
        return bits <= 8 ? OD_U8 : bits <= 16 ? OD_U16 : bits <= 24 ? OD_U24 : OD_U32;
    }
    return bits > 56 && bits <= 64 ? OD_U64 : OD_OCTETS;
}

static int64_t initial_number(const struct wanted_row *wanted, const struct od_row *row)
{
    const unsigned bits = od_type_bits(row->type);
    const uint64_t value =
        get_le(wanted->initial, wanted->initial_size) & UINT64_MAX >> (64 - bits);
    const uint64_t sign = od_is_signed(row) ? UINT64_C(1) << (bits - 1) : 0;

    return wanted->initial ? (int64_t)((value ^ sign) - sign) : row->initial;
}

/* The block of a text or of octets holds the value, and then the default. */
static void add_row(const struct row_list *list, const struct wanted_row *wanted)
{
    struct od_row row = wanted->row;
    struct generic_storage *block = NULL;

    row.type = type_of(wanted);
    row.name = row.name ? row.name : row.subindex == 0 ? "Object" : "Entry";
    row.access = row.access == OD_HIDDEN ? OD_RO : row.access;
    if (od_is_number(&row)) {
        row.initial = initial_number(wanted, &row);
    }
    if (wanted->is_constant && !od_is_writable(&row)) {
        od_add(od_of(list), &row, 1, list->slave, 0);
        return;
    }

    const size_t bytes = wanted->bits ? ((size_t)wanted->bits + 7) / 8 : wanted->initial_size;
    const size_t size =
        od_is_number(&row) ? od_size(NULL, &row) : min_size(bytes ? bytes : 1, OD_MAX_VALUE_SIZE);

    block = generic_storage_add(list->slave, 2 * size);
    if (!block) {
        return;
    }
    row.offset = offsetof(struct generic_storage, bytes);
    row.field_size = (uint16_t)size;
    row.flags |= OD_SETTABLE;
    row.text = NULL;
    if (!od_is_number(&row) && wanted->initial) {
        row.text =
            memcpy(block->bytes + size, wanted->initial, min_size(size, wanted->initial_size));
    }
    od_add(od_of(list), &row, 1, block, 0);
}

/* Takes the merged rows of one index. */
static void add_object(const struct row_list *list, struct wanted_row *rows, size_t count)
{
    const struct od_row *first = &rows[0].row;
    const uint8_t highest = rows[count - 1].row.subindex;
    const struct od_row head = OD_HEAD(first->index, rows[0].object_name, OD_RECORD, highest);

    if (first->subindex > 0 && !od_find(od_of(list), first->index, 0)) {
        add_row(list, &(struct wanted_row){.row = head, .is_constant = true});
    } else if (first->subindex == 0 && highest > 0 && first->shape == OD_VAR) {
        rows[0].row.shape = OD_RECORD;
        rows[0].row.initial = highest;
    }
    for (size_t i = 0; i < count; i++) {
        if (!od_find(od_of(list), first->index, rows[i].row.subindex)) {
            add_row(list, &rows[i]);
        }
    }
}

void row_list_finish(struct row_list *list,
                     enum od_abort (*written)(void *owner, const struct od_write *write))
{
    struct wanted_row *rows = list->rows;
    size_t count = 0;

    if (rows) {
        qsort(rows, list->count, sizeof *rows, compare_rows);
    }
    for (size_t i = 0; rows && i < list->count; i++) {
        if (count > 0 && sort_key(&rows[count - 1]) >> 32 == sort_key(&rows[i]) >> 32) {
            merge(&rows[count - 1], &rows[i]);
        } else {
            rows[count] = rows[i];
            rows[count].row.written = rows[i].row.written ? rows[i].row.written : written;
            count++;
        }
    }
    for (size_t first = 0, end = 0; first < count && !od_of(list)->error; first = end) {
        while (end < count && rows[end].row.index == rows[first].row.index) {
            end++;
        }
        add_object(list, rows + first, end - first);
    }
    free(rows);
}
