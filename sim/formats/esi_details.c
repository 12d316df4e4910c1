/* Joins the two files' views of a slave. Where they differ, the ENI counts. */
#include <string.h>

#include "sim/formats/esi_description.h"

static bool add_pdo(struct slave_description *description, const struct described_pdo *original)
{
    struct described_pdo *pdo = description_add_pdo(description);

    if (!pdo) {
        return false;
    }
    *pdo = (struct described_pdo){original->index, original->name, original->is_output,
                                  original->is_fixed, .sm = DESCRIPTION_NOT_ASSIGNED};
    for (size_t i = 0; i < original->entry_count; i++) {
        struct described_entry *entry = description_add_entry(pdo);

        if (!entry) {
            return false;
        }
        *entry = original->entries[i];
    }
    return true;
}

static void name_entries(struct described_pdo *pdo, const struct described_pdo *known)
{
    for (size_t i = 0; known && i < min_size(pdo->entry_count, known->entry_count); i++) {
        struct described_entry *entry = &pdo->entries[i];
        const struct described_entry *other = &known->entries[i];

        if (entry->index == other->index && entry->subindex == other->subindex &&
            entry->bits == other->bits) {
            entry->name = entry->name ? entry->name : other->name;
            entry->type = entry->type ? entry->type : other->type;
        }
    }
}

bool esi_add_details(struct slave_description *description, const struct slave_description *esi)
{
    description->name = esi->name ? esi->name : description->name;
    description->vendor = esi->vendor;
    description->group = esi->group;
    description->device_type = esi->device_type ? esi->device_type : description->device_type;
    description->clock = esi->clock == EC_CLOCK_FULL ? esi->clock : description->clock;
    if (description->assign_activate == 0) {
        description->assign_activate = esi->assign_activate;
    }
    if (description->has_firmware == esi->has_firmware) {
        memcpy(description->config_data, esi->config_data, sizeof esi->config_data);
        description->config_data_size = esi->config_data_size;
    }
    if (description->sms[EC_SM_MAILBOX_OUT].role == EC_ROLE_MAILBOX_OUT) {
        description->protocols |= esi->protocols;
        description->min_mailbox = esi->min_mailbox;
        description->max_mailbox = esi->max_mailbox;
        if (description->boot_mailbox[0].length == 0) {
            memcpy(description->boot_mailbox, esi->boot_mailbox, sizeof esi->boot_mailbox);
        }
    }
    for (size_t i = 0; i < description->pdo_count; i++) {
        name_entries(&description->pdos[i], slave_find_pdo(esi, description->pdos[i].index));
    }
    for (size_t i = 0; i < esi->pdo_count; i++) {
        if (!slave_find_pdo(description, esi->pdos[i].index) &&
            !add_pdo(description, &esi->pdos[i])) {
            return false;
        }
    }
    for (size_t i = 0; i < esi->object_count; i++) {
        struct described_object *object = description_add_object(description);

        if (!object) {
            return false;
        }
        *object = esi->objects[i];
    }
    return true;
}
