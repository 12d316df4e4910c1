#include "models/generic/dictionary.h"

#include <string.h>

#include "models/generic/pdo_objects.h"
#include "models/generic/storage.h"

enum {
    COUNT_SIZE = 2, /* of sub-index 0 in a complete access */
    SM_TYPES = 0x1C00,
    SM_PARAMETERS = 0x1C30
};

static enum od_abort value_written(void *owner, const struct od_write *write)
{
    struct generic_slave *slave = ((struct generic_storage *)owner)->slave;
    const enum od_abort result =
        slave->behaviour->written ? slave->behaviour->written(slave, write) : OD_OK;

    if (result == OD_OK && write->row->flags & OD_MAPPABLE) {
        ec_slave_note_new_input(&slave->base.slave, write->now_ns);
    }
    return result;
}

static void list_constant(struct row_list *list, const struct od_row *row)
{
    row_list_add(list, &(struct wanted_row){.row = *row, .is_constant = true});
}

static void list_sm_types(struct row_list *list, const struct ec_layout *layout)
{
    const unsigned count = ec_layout_sm_count(layout);

    list_constant(list, &(struct od_row)OD_HEAD(SM_TYPES, "Sync manager types", OD_ARRAY, count));
    for (uint8_t i = 0; i < count; i++) {
        list_constant(list, &(struct od_row)OD_ROW(SM_TYPES, (uint8_t)(i + 1), "Type", OD_U8, OD_RO,
                                                   .initial = layout->sms[i].role));
    }
}

static void list_standard_objects(struct row_list *list,
                                  const struct slave_description *description)
{
    const struct ec_layout *layout = &list->slave->base.slave.layout;
    const struct od_row device_type =
        OD_ROW(0x1000, 0, "Device type", OD_U32, OD_RO, .initial = description->device_type);
    const struct od_row error_register = OD_ROW(0x1001, 0, "Error register", OD_U8, OD_RO);
    const struct od_row name =
        OD_ROW(0x1008, 0, "Device name", OD_TEXT, OD_RO, .text = layout->name);

    list_constant(list, &device_type);
    row_list_add(list, &(struct wanted_row){.row = error_register});
    list_constant(list, &name);
    for (unsigned number = 0; number < EC_MAX_SMS && layout->protocols & EC_PROTOCOL_COE;
         number++) {
        const uint16_t index = (uint16_t)(SM_PARAMETERS + number);
        const struct od_row rows[] = {OD_ROW(index, 1, "Synchronization type", OD_U16, OD_RW_PREOP,
                                             .initial = EC_SYNC_TYPE_SM),
                                      OD_ROW(index, 2, "Cycle time", OD_U32, OD_RW_PREOP)};

        for (size_t i = 0; i < COUNT_OF(rows) && ec_sm_has_process_data(&layout->sms[number]);
             i++) {
            row_list_add(list, &(struct wanted_row){.row = rows[i],
                                                    .object_name = "Sync manager parameters"});
        }
    }
}

static void list_described(struct row_list *list, const struct described_object *object)
{
    const struct od_row row =
        OD_ROW(object->index, object->subindex, object->name, object->type, object->access,
               .shape = object->subindex == 0 ? object->shape : OD_VAR,
               .flags = !object->is_mappable     ? 0
                        : object->access > OD_RO ? OD_MAPPABLE | OD_RX_MAPPABLE
                                                 : OD_MAPPABLE);

    /* The objects below 1000h only define data types. */
    if (object->index >= 0x1000 && object->index != SM_TYPES) {
        row_list_add(
            list, &(struct wanted_row){.row = row,
                                       .bits = od_type_bits(object->type) ? 0 : object->bits,
                                       .initial = object->initial,
                                       .initial_size = object->initial ? object->initial_size : 0});
    }
}

static void list_download(struct row_list *list, uint16_t index, size_t subindex, size_t size)
{
    const struct od_row row = OD_ROW(index, (uint8_t)subindex, NULL, 0, OD_RW);

    row_list_add(list,
                 &(struct wanted_row){.row = row, .bits = 8 * (unsigned)size, .is_download = true});
}

/* The entries of an unknown object are taken to be of one size, or else bytes and a longer rest. */
static void list_complete_download(struct row_list *list, const struct described_download *download)
{
    const bool has_count = download->subindex == 0 && download->size >= COUNT_SIZE;
    const size_t size = download->size - (has_count ? COUNT_SIZE : 0);
    const size_t count = has_count ? min_size(download->data[0], size) : 1;

    if (row_list_has_entries(list, download->index)) {
        return;
    }
    if (has_count || count == 0) {
        list_download(list, download->index, 0, 1);
    }
    for (size_t i = 1; i <= count; i++) {
        list_download(list, download->index, i,
                      size % count == 0 ? size / count
                      : i < count       ? 1
                                        : size - count + 1);
    }
}

static void list_downloads(struct row_list *list, const struct slave_description *description,
                           bool complete_access)
{
    for (size_t i = 0; i < description->download_count; i++) {
        const struct described_download *download = &description->downloads[i];

        if (download->size > EC_SDO_BUFFER) {
            od_fail(&list->slave->base.device.od, download->index, download->subindex,
                    "the start-up list writes more than 2048 bytes at once");
        } else if (download->is_complete_access && complete_access) {
            list_complete_download(list, download);
        } else if (!download->is_complete_access && !complete_access) {
            list_download(list, download->index, download->subindex, download->size);
        }
    }
}

/* Room for every entry of every PDO, and for those of a PDO that is assigned more than once. */
static void add_fields(struct generic_slave *slave, const struct slave_description *description)
{
    const struct od *od = &slave->base.device.od;
    size_t capacity = 0;

    for (size_t i = 0; i < od->count; i++) {
        capacity += ec_is_pdo_index(od->rows[i].index);
    }
    for (size_t i = 0; i < description->pdo_count; i++) {
        capacity += description->pdos[i].sm == DESCRIPTION_NOT_ASSIGNED
                        ? 0
                        : description->pdos[i].entry_count;
    }

    struct generic_storage *block = generic_storage_add(slave, capacity * sizeof(struct ec_field));

    if (block) {
        slave->base.slave.assignment =
            (struct ec_assignment){.fields = (void *)block->bytes, .capacity = capacity};
    }
}

void generic_dictionary_build(struct generic_slave *slave)
{
    const struct slave_description *description = slave->base.device.config.description;
    struct row_list list = {.slave = slave};

    generic_list_pdo_objects(&list);
    list_sm_types(&list, &slave->base.slave.layout);
    for (size_t i = 0; i < description->object_count; i++) {
        list_described(&list, &description->objects[i]);
    }
    list_standard_objects(&list, description);
    generic_list_mapped_objects(&list);
    list_downloads(&list, description, false);
    list_downloads(&list, description, true);
    row_list_finish(&list, value_written);
    add_fields(slave, description);
}

static bool is_listed(const struct slave_description *description,
                      const struct ec_download *download)
{
    for (size_t i = 0; i < description->download_count; i++) {
        const struct described_download *listed = &description->downloads[i];

        if (listed->index == download->index && listed->subindex == download->subindex &&
            listed->is_complete_access == download->is_complete_access &&
            listed->size == download->size &&
            (listed->size == 0 || memcmp(listed->data, download->data, listed->size) == 0)) {
            return true;
        }
    }
    return false;
}

static void keep(const struct od *od, const struct od_row *row, const uint8_t *data, size_t size)
{
    uint8_t value[OD_MAX_VALUE_SIZE] = {0};

    od_set_bytes(od, row, memcpy(value, data, min_size(size, sizeof value)));
}

bool generic_dictionary_accept(void *owner, const struct ec_download *download)
{
    const struct device *device = owner;
    const struct od *od = &device->od;
    const struct od_row *row = od_find(od, download->index, download->subindex);

    if (!is_listed(device->config.description, download)) {
        return false;
    }
    if (row && (!download->is_complete_access || od_object_rows(od, row) == 1)) {
        keep(od, row, download->data, download->size);
    } else if (row) {
        ec_complete_store(od, row, download->data, download->size);
    }
    return true;
}
