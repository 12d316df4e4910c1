#include "models/cia406/node_dictionary.h"

#include <stdlib.h>
#include <string.h>

#include "models/generic/description.h"
#include "protocols/canopen/node/node.h"

enum {
    TPDO_COMMUNICATION = 0x1800,
    TPDO_MAPPING = 0x1A00,
    EVENT_TIMER = 5,
    CYCLIC_TIMER = 0x6200
};

/* The owner of one row. A text or octets have their default after their value. */
struct node_value {
    struct node_value *next;
    struct node_dictionary *dictionary;
    uint8_t bytes[];
};

size_t node_dictionary_tpdo_count(const struct slave_description *description)
{
    size_t count = 0;

    for (size_t i = 0; i < description->object_count; i++) {
        const size_t number = (size_t)description->objects[i].index - TPDO_COMMUNICATION;

        if (number < CO_MAX_TPDOS && number >= count) {
            count = number + 1;
        }
    }
    return count;
}

static enum od_abort value_written(void *owner, const struct od_write *write)
{
    const struct node_dictionary *dictionary = ((struct node_value *)owner)->dictionary;

    return dictionary->written(dictionary->device, write);
}

/* The file's numbers have 8 bytes. */
static int64_t default_of(const struct device *device, const struct described_object *object)
{
    const uint64_t value = object->initial ? get_le(object->initial, object->initial_size) : 0;

    return (int64_t)(value + (object->adds_node_id ? device->node->factory_id : 0));
}

static void add_plain_value(struct node_dictionary *dictionary,
                            const struct described_object *object)
{
    struct od *od = &dictionary->device->od;
    struct od_row row =
        OD_ROW(object->index, object->subindex, object->name, object->type, object->access,
               .shape = object->shape, .min = object->min, .max = object->max,
               .flags = OD_SETTABLE | (object->is_mappable ? OD_MAPPABLE : 0) |
                        (object->adds_node_id ? OD_BY_NODE : 0),
               .offset = offsetof(struct node_value, bytes), .written = value_written);
    const size_t size = od_is_number(&row) ? od_size(od, &row) : object->bits / 8;
    struct node_value *value = calloc(1, sizeof *value + 2 * size);

    if (!value) {
        od_fail(od, 0, 0, "out of memory");
        return;
    }
    *value = (struct node_value){dictionary->values, dictionary};
    dictionary->values = value;
    row.field_size = (uint16_t)size;
    if (od_is_number(&row)) {
        row.initial = default_of(dictionary->device, object);
    } else if (object->initial) {
        row.text =
            memcpy(value->bytes + size, object->initial, min_size(size, object->initial_size));
    }
    row.flags |= od_is_writable(&row) ? OD_STORED | OD_STORED_IF_CHANGED : 0;
    od_add(od, &row, 1, value, 0);
}

static void adjust_stack_row(struct device *device, struct od_row *row,
                             const struct described_object *object)
{
    const bool is_head = row->shape != OD_VAR && !od_is_writable(row);
    int64_t value = default_of(device, object);

    row->flags |= object->is_mappable ? OD_MAPPABLE : 0;
    if (row->index >= TPDO_COMMUNICATION && object->access == OD_RO) {
        row->access = OD_RO;
    }
    if (!object->initial || !od_type_bits(object->type) || !(row->flags & OD_STORED || is_head)) {
        return;
    }
    /* Many files give a COB-ID without "$NODEID+". */
    if (row->flags & OD_BY_NODE &&
        (value & CO_MAX_ID) + device->node->factory_id == (row->initial & CO_MAX_ID)) {
        value += device->node->factory_id;
    }
    if (row->max != 0 && (value < row->min || value > row->max)) {
        od_fail(&device->od, row->index, row->subindex, "the file's value is out of its range");
    }
    row->initial = value;
}

/* CiA 406 makes 6200h another name for the event timer of TPDO1. */
static void link_cyclic_timer(struct device *device, const struct described_object *object)
{
    const struct od_row row = OD_ROW(CYCLIC_TIMER, 0, object->name, OD_U16, OD_RW,
                                     .link = OD_ADDRESS(TPDO_COMMUNICATION, EVENT_TIMER));

    if (od_type_bits(object->type) && default_of(device, object) != 0) {
        od_set_default(&device->od, TPDO_COMMUNICATION, EVENT_TIMER,
                       (uint16_t)default_of(device, object));
    }
    od_add(&device->od, &row, 1, device, 0);
}

static void check_mapping(struct od *od, unsigned index)
{
    size_t bits = 0;

    for (unsigned i = 1; !od->error && i <= od_find(od, index, 0)->initial; i++) {
        const uint32_t entry = (uint32_t)od_find(od, index, i)->initial;
        const struct od_row *row = pdo_entry_row(od, entry);

        bits += entry & 0xFF;
        if (!row || !od_is_number(row)) {
            od_fail(od, index, i, "it maps an object that the file does not have as a number");
        } else if (entry % 8 != 0 || bits > 8 * (size_t)CO_MAX_DATA) {
            od_fail(od, index, i, "a TPDO holds whole bytes here, and at most 8");
        } else {
            od_edit(od, row->index, row->subindex)->flags |= OD_MAPPABLE;
        }
    }
}

void node_dictionary_build(struct node_dictionary *dictionary)
{
    struct device *device = dictionary->device;
    const struct slave_description *description = device->config.description;
    const size_t tpdo_count = device->node->profile->tpdo_count;
    struct od *od = &device->od;

    for (size_t i = 0; i < description->object_count && !od->error; i++) {
        const struct described_object *object = &description->objects[i];
        const bool is_identity = object->index == 0x1018 && object->subindex <= IDENTITY_SERIAL;

        if (object->index == CYCLIC_TIMER && object->subindex == 0 && tpdo_count > 0) {
            link_cyclic_timer(device, object);
        } else if (!od_find(od, object->index, object->subindex)) {
            add_plain_value(dictionary, object);
        } else if (!is_identity) {
            adjust_stack_row(device, od_edit(od, object->index, object->subindex), object);
        }
    }
    for (unsigned i = 0; i < tpdo_count && !od->error; i++) {
        struct od_row *count = od_edit(od, TPDO_MAPPING + i, 0);

        /* Files often count the unused entries too. */
        while (count->initial > 0 &&
               od_find(od, count->index, (unsigned)count->initial)->initial == 0) {
            count->initial--;
        }
        device->node->tpdos[i].map.lenient = true;
        check_mapping(od, TPDO_MAPPING + i);
    }
}

void node_dictionary_free(struct node_dictionary *dictionary)
{
    while (dictionary->values) {
        struct node_value *value = dictionary->values;

        dictionary->values = value->next;
        free(value);
    }
}
