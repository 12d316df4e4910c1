#include "sim/builtin_master/ethercat_project.h"

#include <stdlib.h>

_Static_assert(EC_MASTER_MAX_PARTS >= EC_MAX_SMS * EC_MAX_PROCESS_DATA / EC_MASTER_MAX_DATA,
               "the largest process data must fit");

static unsigned clock_features(const struct ec_slave *slave)
{
    const bool has_sync0 = !slave->layout.is_from_file ||
                           (slave->layout.assign_activate & EC_ASSIGN_SYNC0) == EC_ASSIGN_SYNC0;

    if (slave->esc.variant.clock != EC_CLOCK_FULL) {
        return slave->esc.variant.clock == EC_CLOCK_NONE ? 0 : EC_HAS_RECEIVE_TIMES;
    }
    return EC_HAS_RECEIVE_TIMES | EC_HAS_CLOCK | (has_sync0 ? EC_HAS_SYNC0 : 0);
}

static unsigned features_of(const struct ec_slave *slave, bool uses_dc)
{
    const struct ec_layout *layout = &slave->layout;
    const bool has_coe = layout->protocols & EC_PROTOCOL_COE &&
                         layout->sms[EC_SM_MAILBOX_OUT].length <= EC_MASTER_MAX_DATA &&
                         layout->sms[EC_SM_MAILBOX_IN].length <= EC_MASTER_MAX_DATA;

    return (layout->lacks_firmware ? 0 : EC_HAS_FIRMWARE) |
           (ec_layout_has_mailbox(layout) ? EC_HAS_MAILBOX : 0) | (has_coe ? EC_HAS_COE : 0) |
           (layout->is_from_file ? EC_HAS_EIGHT_CHANNELS : 0) |
           (uses_dc ? clock_features(slave) : 0);
}

static void add_to_tree(struct builtin_master *builtin, struct ec_master_slave *member,
                        const struct ec_neighbour *parent)
{
    struct ec_master *master = &builtin->ethercat;

    for (size_t i = 0; i + 1 < master->count; i++) {
        if (builtin->bench->chain.slaves[i] == parent->slave) {
            master->has_branches |= master->members[i].child_ports != 0;
            master->members[i].child_ports |= 1U << parent->port;
            member->parent = &master->members[i];
            member->parent_port = parent->port;
        }
    }
    if (!master->reference && member->features & EC_HAS_CLOCK) {
        master->reference = member;
    }
}

static bool add_images(struct ec_master_slave *member, const struct device *device)
{
    for (unsigned i = 0; i < EC_MAX_SMS; i++) {
        struct ec_sm_layout *sm = &member->sms[i];

        *sm = device->slave->layout.sms[i];
        sm->length = (uint16_t)ec_sm_default_length(&device->slave->layout, &device->od, i);
        member->input_size += sm->role == EC_ROLE_INPUTS ? sm->length : 0;
        member->output_size += sm->role == EC_ROLE_OUTPUTS ? sm->length : 0;
    }
    member->inputs = calloc(member->input_size + 1, 1);
    member->outputs = calloc(member->output_size + 1, 1);
    return member->inputs && member->outputs;
}

static void find_position(struct ec_master_slave *member, const struct device *device)
{
    const struct image_entry entry =
        image_find(member, &device->od, EC_ROLE_INPUTS, OD_ADDRESS(0x6004, 0));

    if (!device->slave->layout.is_from_file) {
        member->position_bits = 8 * min_size(member->input_size, 4);
    } else if (device->encoder && entry.bits == 32) {
        member->position_bit = entry.first_bit;
        member->position_bits = entry.bits;
    }
}

struct ec_master_slave *ethercat_project_add(struct builtin_master *builtin,
                                             const struct device *device)
{
    struct ec_master_slave *member = &builtin->ethercat.members[builtin->ethercat.count++];

    *member =
        (struct ec_master_slave){.station = &builtin->axes[device->number].station,
                                 .vendor_id = identity_get(&device->od, IDENTITY_VENDOR),
                                 .product_code = identity_get(&device->od, IDENTITY_PRODUCT),
                                 .features = features_of(device->slave, builtin->setup.uses_dc),
                                 .boot_timeout_ns = device->config.response_ns[RESPONSE_BOOT]};
    if (member > builtin->ethercat.members) {
        member->logical_start =
            member[-1].logical_start +
            (uint32_t)max_i64((int64_t)ec_master_data_size(&member[-1]), EC_MASTER_SLOT);
    }
    add_to_tree(builtin, member, &device->slave->neighbours[EC_PORT_IN]);
    if (!add_images(member, device)) {
        return NULL;
    }
    find_position(member, device);
    return member;
}

static size_t list_bits(const struct builtin_master *builtin, enum ec_sm_role role,
                        struct image_entry *entries)
{
    size_t count = 0;

    for (size_t i = 0; i < builtin->bench->device_count; i++) {
        if (builtin->axes[i].slave) {
            count += image_list_bits(builtin->axes[i].slave, &builtin->bench->devices[i]->od, role,
                                     entries ? entries + count : NULL);
        }
    }
    return count;
}

bool ethercat_project_list_bits(struct builtin_master *builtin)
{
    builtin->input_bits =
        calloc(list_bits(builtin, EC_ROLE_INPUTS, NULL) + 1, sizeof(struct image_entry));
    builtin->output_bits =
        calloc(list_bits(builtin, EC_ROLE_OUTPUTS, NULL) + 1, sizeof(struct image_entry));
    if (!builtin->input_bits || !builtin->output_bits) {
        return false;
    }
    builtin->copied_bits = min_size(list_bits(builtin, EC_ROLE_INPUTS, builtin->input_bits),
                                    list_bits(builtin, EC_ROLE_OUTPUTS, builtin->output_bits));
    return true;
}
