#include "models/generic/controller.h"

#include <string.h>

#include "models/generic/storage.h"

enum {
    /* Word 0 of the SII without firmware: device emulation, with digital I/O or no PDI at all. */
    PDI_OF_TERMINAL = 0x0104,
    PDI_OF_COUPLER = 0x0D00,
    ALIAS_OFFSET = 8,
    ET1100_FEATURES = 0x00F0,
    IDLE_RECEIVE_TIME = 0x5AC3A53C /* a real port without a link does not show 0 either */
};

static size_t length_of(const struct slave_description *description, unsigned number)
{
    size_t bits = 0;

    for (size_t i = 0; i < description->pdo_count; i++) {
        const struct described_pdo *pdo = &description->pdos[i];

        for (size_t j = 0; pdo->sm == (int)number && j < pdo->entry_count; j++) {
            bits += pdo->entries[j].bits;
        }
    }
    return description->sms[number].length ? description->sms[number].length : (bits + 7) / 8;
}

static const char *check_sms(const struct slave_description *description)
{
    const struct ec_sm_layout *sms = description->sms;

    if ((sms[EC_SM_MAILBOX_OUT].role == EC_ROLE_MAILBOX_OUT) !=
        (sms[EC_SM_MAILBOX_IN].role == EC_ROLE_MAILBOX_IN)) {
        return "a mailbox needs SyncManager 0 for requests and SyncManager 1 for answers";
    }
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        const struct ec_sm_layout *sm = &sms[number];
        const bool is_mailbox = sm->role != EC_ROLE_UNUSED && !ec_sm_has_process_data(sm);
        const size_t length = length_of(description, number);

        if (is_mailbox && (number > EC_SM_MAILBOX_IN || sm->role != EC_ROLE_MAILBOX_OUT + number)) {
            return "only SyncManagers 0 and 1 can be the mailbox";
        }
        if (is_mailbox && (length < EC_SHORTEST_MAILBOX || sm->start < EC_RAM_START)) {
            return "a mailbox has at least 16 bytes, from 1000h on";
        }
        if (ec_sm_has_process_data(sm) && length > EC_MAX_PROCESS_DATA) {
            return "a SyncManager has more than 4096 bytes of process data";
        }
        if (sm->role != EC_ROLE_UNUSED && sm->start + length > EC_MAX_MEMORY_SIZE) {
            return "a SyncManager ends beyond FFFFh";
        }
    }
    return NULL;
}

static bool has_room_for_three_buffers(const struct slave_description *description, unsigned number)
{
    const size_t start = description->sms[number].start;
    const size_t end = start + 3 * length_of(description, number);
    bool has_room = start >= EC_RAM_START && end <= EC_MAX_MEMORY_SIZE;

    for (unsigned other = 0; other < EC_MAX_SMS; other++) {
        const struct ec_sm_layout *sm = &description->sms[other];

        has_room &= sm->role == EC_ROLE_UNUSED || sm->start <= start || sm->start >= end;
    }
    return has_room;
}

static bool needs_large_ram(const struct slave_description *description)
{
    bool needs = false;

    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        const struct ec_sm_layout *sm = &description->sms[number];

        needs |= sm->start + 3 * length_of(description, number) > EC_MEMORY_SIZE;
    }
    for (size_t i = 0; i < COUNT_OF(description->boot_mailbox); i++) {
        needs |= description->boot_mailbox[i].start + description->boot_mailbox[i].length >
                 EC_MEMORY_SIZE;
    }
    return needs;
}

/* It shows itself as an ET1100. */
static struct esc_variant variant_of(const struct slave_description *description)
{
    struct esc_variant variant = {.type = {0x11, 0x00, 0x03, 0x00},
                                  .fmmu_count = EC_MAX_FMMUS,
                                  .sm_count = EC_MAX_SMS,
                                  .features = ET1100_FEATURES,
                                  .clock = description->clock,
                                  .idle_receive_time = IDLE_RECEIVE_TIME,
                                  .ram_start = EC_REG_DIGITAL_OUTPUTS,
                                  .ram_end = needs_large_ram(description) ? EC_MAX_MEMORY_SIZE
                                                                          : EC_MEMORY_SIZE};

    for (enum ec_port port = EC_PORT_IN; port < EC_PORT_COUNT; port++) {
        if (description_has_port(description, port)) {
            const unsigned physics =
                description->physics[port] == 'K' ? EC_PHYSICS_EBUS : EC_PHYSICS_ETHERNET;

            variant.ports |= (uint8_t)(physics << (2 * port));
        }
    }
    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        if (description->sms[number].start > 0 &&
            !has_room_for_three_buffers(description, number)) {
            variant.single_buffered |= (uint8_t)(1U << number);
        }
    }
    return variant;
}

/* One for each SyncManager with process data, and one for the mailbox's state. */
static void derive_fmmus(struct ec_layout *layout)
{
    size_t count = 0;

    for (unsigned number = 0; number < EC_MAX_SMS; number++) {
        if (ec_sm_has_process_data(&layout->sms[number])) {
            layout->fmmus[count++] =
                layout->sms[number].role == EC_ROLE_OUTPUTS ? EC_FMMU_OUTPUTS : EC_FMMU_INPUTS;
        }
    }
    if (ec_layout_has_mailbox(layout)) {
        layout->fmmus[count] = EC_FMMU_MAILBOX_STATE;
    }
}

static void fill_layout(struct ec_layout *layout, const struct slave_description *description)
{
    static const enum ec_fmmu_use no_fmmus[EC_MAX_FMMUS] = {EC_FMMU_UNUSED};

    layout->vendor = description->vendor ? description->vendor : "";
    layout->name = description->name ? description->name : "Generic slave";
    layout->group = description->group ? description->group : "Generic";
    layout->is_from_file = true;
    layout->lacks_firmware = !description->has_firmware;
    layout->assign_activate =
        description->clock == EC_CLOCK_FULL ? description->assign_activate : 0;
    layout->min_mailbox = description->min_mailbox;
    layout->max_mailbox = description->max_mailbox;
    memcpy(layout->sms, description->sms, sizeof layout->sms);
    memcpy(layout->boot_mailbox, description->boot_mailbox, sizeof layout->boot_mailbox);
    memcpy(layout->fmmus, description->fmmus, sizeof layout->fmmus);
    layout->protocols = ec_layout_has_mailbox(layout) ? description->protocols : 0;
    if (memcmp(layout->fmmus, no_fmmus, sizeof no_fmmus) == 0) {
        derive_fmmus(layout);
    }
    memcpy(layout->config_data, description->config_data,
           min_size(description->config_data_size, sizeof layout->config_data));
    if (description->config_data_size == 0) {
        const unsigned emulated = ec_layout_sm_count(layout) > 0 ? PDI_OF_TERMINAL : PDI_OF_COUPLER;

        put_le(layout->config_data, description->has_firmware ? ETHERCAT_PDI_OF_FIRMWARE : emulated,
               2);
    }
    layout->alias = layout->alias ? layout->alias : get_le16(layout->config_data + ALIAS_OFFSET);
}

bool generic_controller_build(struct generic_slave *slave)
{
    struct device *device = &slave->base.device;
    const struct slave_description *description = device->config.description;
    struct esc *esc = &slave->base.slave.esc;
    const char *error =
        description_has_port(description, EC_PORT_IN) ? check_sms(description) : "it has no port 0";

    if (error) {
        return od_fail(&device->od, 0, 0, error);
    }
    fill_layout(&slave->base.slave.layout, description);
    esc->variant = variant_of(description);
    if (esc->variant.ram_end > sizeof esc->memory) {
        struct generic_storage *ram = generic_storage_add(slave, esc->variant.ram_end);

        esc->ram = ram ? ram->bytes : NULL;
    }
    return esc->ram != NULL;
}
