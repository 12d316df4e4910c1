#include "models/generic/pdo_objects.h"

#include "models/generic/storage.h"

enum {
    MAX_LIST = 255,
    LEAST_FREE_ENTRIES = 16, /* of a PDO that the master may change */
    COUNT_SIZE = 2           /* of sub-index 0 in a complete access */
};

/* A list with its count in sub-index 0. */
struct list_object {
    uint16_t index;
    const char *name, *entry_name;
    enum od_type type;
    enum od_shape shape;
    enum od_access access;
    enum od_abort (*written)(void *owner, const struct od_write *write);
    size_t count, capacity;
    uint32_t values[MAX_LIST];
};

static const struct od *od_of_block(const void *owner)
{
    return &((const struct generic_storage *)owner)->slave->base.device.od;
}

static enum od_abort count_written(void *owner, const struct od_write *write)
{
    return (size_t)write->value < od_object_rows(od_of_block(owner), write->row)
               ? OD_OK
               : OD_ABORT_TOO_HIGH;
}

/* Tools write every default back, so an unchanged entry is accepted at any time. */
static enum od_abort check_entry(const struct od *od, const struct od_write *write,
                                 enum od_abort if_invalid)
{
    if (write->value == write->previous) {
        return OD_OK;
    }
    return od_number(od, write->row->index, 0) != 0 ? OD_ABORT_COUNT_NOT_ZERO : if_invalid;
}

static enum od_abort mapping_written(void *owner, const struct od_write *write)
{
    const struct od *od = od_of_block(owner);
    const uint32_t entry = (uint32_t)write->value;

    return check_entry(
        od, write,
        ec_entry_is_padding(entry) || pdo_entry_row(od, entry) ? OD_OK : OD_ABORT_NOT_MAPPABLE);
}

static enum od_abort assignment_written(void *owner, const struct od_write *write)
{
    const struct generic_slave *slave = ((const struct generic_storage *)owner)->slave;
    const struct ec_sm_layout *sm =
        &slave->base.slave.layout.sms[write->row->index - EC_PDO_ASSIGNMENT];
    const unsigned first = sm->role == EC_ROLE_OUTPUTS ? EC_FIRST_RXPDO : EC_FIRST_TXPDO;
    const unsigned pdo = (unsigned)write->value;
    const bool is_valid =
        pdo == 0 || (pdo - first < EC_PDOS_PER_DIRECTION && od_find(od_of_block(owner), pdo, 0));

    return check_entry(od_of_block(owner), write, is_valid ? OD_OK : OD_ABORT_VALUE);
}

/* The highest sub-index that the description's objects or downloads have at that index. */
static size_t highest_subindex(const struct slave_description *description,
                               const struct list_object *object)
{
    const size_t entry_size = od_type_bits(object->type) / 8;
    int64_t highest = 0;

    for (size_t i = 0; i < description->object_count; i++) {
        if (description->objects[i].index == object->index) {
            highest = max_i64(highest, description->objects[i].subindex);
        }
    }
    for (size_t i = 0; i < description->download_count; i++) {
        const struct described_download *download = &description->downloads[i];

        if (download->index == object->index) {
            highest = max_i64(highest, download->is_complete_access
                                           ? (int64_t)(download->size / entry_size)
                                           : download->subindex);
        }
    }
    return (size_t)highest;
}

static void add_list(struct row_list *list, const struct list_object *object)
{
    const size_t highest = highest_subindex(list->slave->base.device.config.description, object);
    const size_t capacity =
        min_size(highest > object->capacity ? highest : object->capacity, MAX_LIST);
    const struct od_row head =
        OD_ROW(object->index, 0, object->name, OD_U8, object->access, .shape = object->shape,
               .initial = (int64_t)object->count, .written = count_written);

    row_list_add(list, &(struct wanted_row){.row = head, .is_constant = true});
    for (size_t i = 0; i < capacity; i++) {
        const struct od_row row =
            OD_ROW(object->index, (uint8_t)(i + 1), object->entry_name, object->type,
                   object->access, .initial = object->values[i], .written = object->written);

        row_list_add(list, &(struct wanted_row){.row = row, .is_constant = true});
    }
}

static const char *check_pdo(const struct ec_layout *layout, const struct described_pdo *pdo)
{
    if (pdo->entry_count > MAX_LIST) {
        return "the PDO has more than 255 entries";
    }
    if (pdo->index == 0 || pdo->index == 0x1018 || pdo->index >> 4 == EC_PDO_ASSIGNMENT >> 4) {
        return "a PDO cannot have this index";
    }
    if (pdo->sm != DESCRIPTION_NOT_ASSIGNED &&
        ((unsigned)pdo->sm >= EC_MAX_SMS ||
         layout->sms[pdo->sm].role != (pdo->is_output ? EC_ROLE_OUTPUTS : EC_ROLE_INPUTS))) {
        return "the PDO is assigned to a SyncManager that is missing or has another direction";
    }
    return NULL;
}

static void add_pdo(struct row_list *list, const struct described_pdo *pdo)
{
    const struct ec_layout *layout = &list->slave->base.slave.layout;
    const char *error = check_pdo(layout, pdo);
    const bool is_free = !pdo->is_fixed && layout->protocols & EC_PROTOCOL_COE;
    struct list_object object = {.index = pdo->index,
                                 .name = pdo->name        ? pdo->name
                                         : pdo->is_output ? "RxPDO mapping"
                                                          : "TxPDO mapping",
                                 .entry_name = "Mapped object",
                                 .type = OD_U32,
                                 .shape = OD_RECORD,
                                 .access = is_free ? OD_RW_PREOP : OD_RO,
                                 .written = mapping_written,
                                 .count = pdo->entry_count,
                                 .capacity = is_free && pdo->entry_count < LEAST_FREE_ENTRIES
                                                 ? LEAST_FREE_ENTRIES
                                                 : pdo->entry_count};

    if (error) {
        od_fail(&list->slave->base.device.od, pdo->index, 0, error);
        return;
    }
    for (size_t i = 0; i < pdo->entry_count; i++) {
        const struct described_entry *entry = &pdo->entries[i];

        object.values[i] = OD_ADDRESS(entry->index, entry->subindex) << 8 | entry->bits;
    }
    add_list(list, &object);
}

static void add_assignment(struct row_list *list, unsigned number)
{
    const struct slave_description *description = list->slave->base.device.config.description;
    const enum ec_sm_role role = description->sms[number].role;
    struct list_object object = {.index = (uint16_t)(EC_PDO_ASSIGNMENT + number),
                                 .name = "PDO assignment",
                                 .entry_name = "Assigned PDO",
                                 .type = OD_U16,
                                 .shape = OD_ARRAY,
                                 .access = OD_RW_PREOP,
                                 .written = assignment_written};

    for (size_t i = 0; i < description->pdo_count; i++) {
        const struct described_pdo *pdo = &description->pdos[i];

        object.capacity += role == (pdo->is_output ? EC_ROLE_OUTPUTS : EC_ROLE_INPUTS);
        if (pdo->sm == (int)number && object.count == MAX_LIST) {
            od_fail(&list->slave->base.device.od, object.index, 0,
                    "more than 255 PDOs are assigned");
        } else if (pdo->sm == (int)number) {
            object.values[object.count++] = pdo->index;
        }
    }
    add_list(list, &object);
}

void generic_list_pdo_objects(struct row_list *list)
{
    const struct slave_description *description = list->slave->base.device.config.description;
    const struct ec_layout *layout = &list->slave->base.slave.layout;

    for (size_t i = 0; i < description->pdo_count && !list->slave->base.device.od.error; i++) {
        add_pdo(list, &description->pdos[i]);
    }
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        /* Some masters read 1C10h to 1C13h of every CoE slave. */
        if (ec_sm_has_process_data(&layout->sms[number]) ||
            (number <= EC_SM_INPUTS && layout->protocols & EC_PROTOCOL_COE)) {
            add_assignment(list, number);
        }
    }
}

static void add_mapped(struct row_list *list, const struct described_pdo *pdo,
                       const struct described_entry *entry)
{
    const struct od_row row = OD_ROW(entry->index, entry->subindex, entry->name, entry->type,
                                     pdo->is_output ? OD_RW : OD_RO,
                                     .flags = pdo->is_output ? OD_RX_MAPPABLE : OD_MAPPABLE);

    if (entry->bits > 0 && !ec_entry_is_padding((uint32_t)entry->index << 16)) {
        row_list_add(
            list, &(struct wanted_row){.row = row, .bits = entry->bits, .object_name = pdo->name});
    }
}

/* The start-up list may map objects that no PDO of the description has. */
static void add_mapped_by(struct row_list *list, const struct described_download *download)
{
    const struct described_pdo pdo = {.is_output = download->index < EC_FIRST_TXPDO};

    for (size_t at = download->subindex == 0 ? COUNT_SIZE : 0; at + 4 <= download->size; at += 4) {
        const uint32_t entry = get_le32(download->data + at);

        add_mapped(list, &pdo,
                   &(struct described_entry){.index = (uint16_t)(entry >> 16),
                                             .subindex = (uint8_t)(entry >> 8),
                                             .bits = (uint8_t)entry});
    }
}

void generic_list_mapped_objects(struct row_list *list)
{
    const struct slave_description *description = list->slave->base.device.config.description;

    for (size_t i = 0; i < description->pdo_count; i++) {
        for (size_t j = 0; j < description->pdos[i].entry_count; j++) {
            add_mapped(list, &description->pdos[i], &description->pdos[i].entries[j]);
        }
    }
    for (size_t i = 0; i < description->download_count; i++) {
        const struct described_download *download = &description->downloads[i];

        if (ec_is_pdo_index(download->index) &&
            (download->subindex > 0 || download->is_complete_access)) {
            add_mapped_by(list, download);
        }
    }
}
