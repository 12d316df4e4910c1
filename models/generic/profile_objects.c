#include "models/generic/profile_objects.h"

#include "models/generic/description.h"

static enum od_abort added_row_written(void *owner, const struct od_write *write)
{
    const struct profile_objects *objects = owner;

    return objects->written(objects->device, write);
}

static void add_missing(struct profile_objects *objects, struct od_row row, size_t number)
{
    struct od *od = &objects->device->od;
    const struct od_row head = OD_HEAD(row.index, row.name, OD_ARRAY, row.subindex);

    row.offset = (uint16_t)(offsetof(struct profile_objects, values) + number * sizeof(int64_t));
    row.field_size = (uint16_t)od_size(od, &row);
    row.written = added_row_written;
    row.flags |= od_is_writable(&row) ? OD_SETTABLE : 0;
    if (objects->device->config.description->object_count > 0) {
        row.access = OD_HIDDEN;
    }
    if (row.access != OD_HIDDEN && row.subindex > 0 && !od_find(od, row.index, 0)) {
        od_add(od, &head, 1, objects, 0);
    }
    od_add(od, &row, 1, objects, 0);
}

static const struct od_row *find_visible_or_hidden(const struct od *od, const struct od_row *wanted)
{
    for (size_t i = od->count; i < od->count_with_hidden; i++) {
        if (od->rows[i].index == wanted->index && od->rows[i].subindex == wanted->subindex) {
            return &od->rows[i];
        }
    }
    return od_find(od, wanted->index, wanted->subindex);
}

void profile_objects_add(struct profile_objects *objects, const struct od_row *table, size_t count)
{
    struct od *od = &objects->device->od;

    for (size_t i = 0; i < count; i++) {
        if (!od_find(od, table[i].index, table[i].subindex)) {
            add_missing(objects, table[i], i);
        }
    }
    for (size_t i = 0; i < count && !od->error; i++) {
        objects->rows[i] = find_visible_or_hidden(od, &table[i]);
        if (table[i].access == OD_RO && !(table[i].flags & OD_SETTABLE)) {
            profile_row(objects, i)->flags &= (uint16_t)~OD_SETTABLE;
        }
    }
}

struct od_row *profile_row(const struct profile_objects *objects, size_t number)
{
    const struct od *od = &objects->device->od;

    return &od->rows[objects->rows[number] - od->rows];
}

void profile_set_saturated(const struct profile_objects *objects, size_t number, int64_t value)
{
    /* The profiles' measured values are signed, even where a file gives no type. */
    const size_t bits = min_size(8 * (size_t)objects->rows[number]->field_size, 64);
    const int64_t max = bits == 0 ? 0 : (int64_t)((UINT64_C(1) << (bits - 1)) - 1);

    profile_set(objects, number, clamp_i64(value, -max - 1, max));
}
