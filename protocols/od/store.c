#include "protocols/od/store.h"

#include <string.h>

static enum od_group group_of(const struct od_row *row)
{
    if (row->flags & OD_LSS_GROUP) {
        return OD_GROUP_LSS;
    }
    if (row->index < 0x2000) {
        return OD_GROUP_COMMUNICATION;
    }
    return row->index < 0x6000 ? OD_GROUP_MANUFACTURER : OD_GROUP_APPLICATION;
}

/* The row that holds the value, if `row` is stored with that group; or NULL. A link with OD_STORED
 * adds its target to the link's own group. */
static const struct od_row *stored_with(const struct od *od, const struct od_row *row,
                                        enum od_group group)
{
    if (!(row->flags & OD_STORED) || (group != OD_GROUP_ALL && group != group_of(row))) {
        return NULL;
    }
    row = od_resolve_link(od, row);
    return row->field_size > 0 ? row : NULL;
}

static bool has_default(const struct od *od, const struct od_row *row)
{
    static const uint8_t zeros[OD_MAX_VALUE_SIZE];
    uint8_t data[OD_MAX_VALUE_SIZE];

    if (od_is_number(row)) {
        return od_get(od, row) == row->initial;
    }
    return memcmp(data, row->text ? (const void *)row->text : zeros, od_get_bytes(od, row, data)) ==
           0;
}

/* Numbers are kept in 8 bytes, because a row's type can depend on another stored row. */
enum od_abort od_save_row(const struct od *od, struct nvm *nvm, const struct od_row *row)
{
    const uint32_t key = OD_ADDRESS(row->index, row->subindex);
    uint8_t data[OD_MAX_VALUE_SIZE];
    bool fits = true;

    if (row->flags & OD_STORED_IF_CHANGED && has_default(od, row)) {
        nvm_erase(nvm, key);
    } else {
        fits = od_is_number(row) ? nvm_put_number(nvm, key, od_get(od, row))
                                 : nvm_put(nvm, key, data, od_get_bytes(od, row, data));
    }
    nvm->is_store_request = true;
    return fits ? OD_OK : OD_ABORT_HARDWARE;
}

enum od_abort od_save(const struct od *od, struct nvm *nvm, enum od_group group)
{
    enum od_abort result = OD_OK;

    nvm_begin_store(nvm);
    for (size_t i = 0; i < od->count_with_hidden && result == OD_OK; i++) {
        const struct od_row *row = stored_with(od, &od->rows[i], group);

        if (row) {
            result = od_save_row(od, nvm, row);
        }
    }
    return result;
}

bool od_is_saved(const struct od *od, const struct nvm *nvm)
{
    bool saved = !nvm_is_corrupt(nvm);

    for (size_t i = 0; i < od->count_with_hidden && saved; i++) {
        const struct od_row *row = stored_with(od, &od->rows[i], OD_GROUP_ALL);

        if (row && od_is_number(row)) {
            const int64_t value = od_get(od, row);
            const int64_t if_absent = row->access == OD_HIDDEN ? row->initial : ~value;

            saved = nvm_get_number(nvm, OD_ADDRESS(row->index, row->subindex), if_absent) == value;
        }
    }
    return saved;
}

void od_erase_stored(const struct od *od, struct nvm *nvm, enum od_group group)
{
    nvm->is_store_request = true;
    nvm_erase(nvm, NVM_STORE_INTERRUPTED);
    for (size_t i = 0; i < od->count_with_hidden; i++) {
        const struct od_row *row = stored_with(od, &od->rows[i], group);

        if (row) {
            nvm_erase(nvm, OD_ADDRESS(row->index, row->subindex));
        }
    }
}

static void load_row(const struct od *od, const struct nvm *nvm, const struct od_row *row)
{
    const uint32_t key = OD_ADDRESS(row->index, row->subindex);

    if (od_is_number(row)) {
        const int64_t value = nvm_get_number(nvm, key, row->initial);
        const bool limited = row->min != 0 || row->max != 0;

        /* A value that was stored with other device keys may be out of range. */
        if (!limited || (value >= row->min && value <= row->max)) {
            od_set(od, row, row->type == OD_BOOL ? value != 0 : value);
        }
    } else if (nvm_get(nvm, key, row->field_size)) {
        od_set_bytes(od, row, nvm_get(nvm, key, row->field_size));
    }
}

void od_load_group(const struct od *od, const struct nvm *nvm, enum od_group group)
{
    for (size_t i = 0; i < od->count_with_hidden; i++) {
        const struct od_row *row = stored_with(od, &od->rows[i], group);

        if (row) {
            od_reset_row(od, row);
            load_row(od, nvm, row);
        }
    }
}

void od_load(const struct od *od, const struct nvm *nvm)
{
    od_reset(od);
    od_load_group(od, nvm, OD_GROUP_ALL);
}
