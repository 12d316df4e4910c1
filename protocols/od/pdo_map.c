#include "protocols/od/pdo_map.h"

const struct od_row *pdo_entry_row(const struct od *od, uint32_t entry)
{
    const unsigned subindex = (entry >> 8) & 0xFF;
    const struct od_row *head = subindex == 1 ? od_find(od, entry >> 16, 0) : NULL;

    return head && head->shape == OD_VAR ? head : od_find(od, entry >> 16, subindex);
}

static bool is_mappable(const struct pdo_map *map, uint32_t entry)
{
    const struct od_row *row = pdo_entry_row(map->od, entry);
    const size_t bits = entry & 0xFF;

    if (!row || !(row->flags & OD_MAPPABLE)) {
        return false;
    }
    if (map->lenient) {
        return bits > 0 && bits % 8 == 0 && bits <= od_bit_size(map->od, row);
    }
    return OD_ADDRESS(row->index, row->subindex) == entry >> 8 && bits == od_bit_size(map->od, row);
}

static enum od_abort count_written(void *owner, const struct od_write *write)
{
    const struct pdo_map *map = owner;
    size_t bits = 0;

    for (int64_t i = 0; i < write->value; i++) {
        if (!is_mappable(map, map->entries[i])) {
            return OD_ABORT_NOT_MAPPABLE;
        }
        bits += map->entries[i] & 0xFF;
    }
    return bits > 8 * map->max_size ? OD_ABORT_PDO_TOO_LONG : OD_OK;
}

static enum od_abort entry_written(void *owner, const struct od_write *write)
{
    const struct pdo_map *map = owner;

    /* Tools write every default back, in any order, so an unchanged entry is accepted. */
    if (write->value == write->previous) {
        return OD_OK;
    }
    if (map->count != 0) {
        return OD_ABORT_COUNT_NOT_ZERO;
    }
    return write->value == 0 || is_mappable(map, (uint32_t)write->value) ? OD_OK
                                                                         : OD_ABORT_NOT_MAPPABLE;
}

bool pdo_map_add(struct pdo_map *map, struct od *od, const struct pdo_map_shape *shape)
{
    static const char *const names[] = {"TPDO1 mapping", "TPDO2 mapping", "TPDO3 mapping",
                                        "TPDO4 mapping"};
    static const char *const entry_names[PDO_MAX_ENTRIES] = {
        "Mapped object 1", "Mapped object 2", "Mapped object 3", "Mapped object 4",
        "Mapped object 5", "Mapped object 6", "Mapped object 7", "Mapped object 8"};

    if (shape->number >= COUNT_OF(names) || shape->entry_count > PDO_MAX_ENTRIES) {
        return od_fail(od, 0x1A00 + shape->number, 0, "too many PDOs or mapping entries");
    }

    const struct od_row head =
        OD_ROW(0x1A00, 0, names[shape->number], OD_U8, shape->access,
               OD_FIELD(struct pdo_map, count), .shape = shape->shape, .flags = shape->flags,
               .max = (int64_t)shape->entry_count, .written = count_written);

    map->od = od;
    od_add(od, &head, 1, map, shape->number);
    for (uint8_t i = 0; i < shape->entry_count; i++) {
        struct od_row row = OD_ROW(0x1A00, (uint8_t)(i + 1), entry_names[i], OD_U32, shape->access,
                                   OD_FIELD(struct pdo_map, entries[0]), .flags = shape->flags,
                                   .written = entry_written);

        row.offset = (uint16_t)(row.offset + i * row.field_size);
        od_add(od, &row, 1, map, shape->number);
    }
    return !od->error;
}

enum od_abort pdo_layout_read(struct pdo_layout *layout, const struct od *od, unsigned index)
{
    const size_t count = (size_t)od_number(od, index, 0);
    struct pdo_layout result = {.count = count};

    *layout = (struct pdo_layout){0};
    if (count > PDO_MAX_ENTRIES) {
        return OD_ABORT_PDO_TOO_LONG;
    }
    for (unsigned i = 0; i < count; i++) {
        const uint32_t entry = (uint32_t)od_number(od, index, i + 1);
        const struct od_row *row = pdo_entry_row(od, entry);

        if (!row || !od_is_number(row) || (entry & 0xFF) > 64) {
            return OD_ABORT_NOT_MAPPABLE;
        }
        result.fields[i].row = od_resolve_link(od, row);
        result.fields[i].size = (entry & 0xFF) / 8;
        result.size += result.fields[i].size;
    }
    *layout = result;
    return OD_OK;
}

void pdo_layout_pack(const struct pdo_layout *layout, const struct od *od, uint8_t *data)
{
    for (size_t i = 0; i < layout->count; i++) {
        data = put_le(data, (uint64_t)od_get(od, layout->fields[i].row), layout->fields[i].size);
    }
}
