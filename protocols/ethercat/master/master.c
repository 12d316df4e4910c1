#include "protocols/ethercat/master/master.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_DATAGRAM = EC_ETHERNET_HEADER + EC_FRAME_HEADER,
    LONGEST_FRAME = 1514
};

void ec_master_flush(struct ec_master *master)
{
    const size_t size = master->size;

    if (master->datagram_count == 0) {
        return;
    }
    ec_frame_put_ethernet_header(master->frame);
    put_le(master->frame + EC_ETHERNET_HEADER, 0x1000 | (size - FIRST_DATAGRAM), 2);
    if (size < EC_MIN_FRAME) {
        memset(master->frame + size, 0, EC_MIN_FRAME - size);
    }
    master->datagram_count = 0;
    master->send(master->context, master->frame, size < EC_MIN_FRAME ? EC_MIN_FRAME : size);
}

/* A cycle with very many frames uses an index more than once. */
static void note_member(struct ec_master *master, size_t position)
{
    struct ec_frame_members *members = &master->frame_members[master->index];

    if (members->cycle_start_ns != master->cycle_start_ns) {
        *members = (struct ec_frame_members){master->cycle_start_ns, position, position};
    }
    members->first = min_size(members->first, position);
    members->last = position > members->last ? position : members->last;
}

uint8_t *ec_master_add_datagram(struct ec_master *master, const struct ec_master_slave *slave,
                                struct ec_pending_datagram *pending, enum ec_command command,
                                uint32_t address, size_t size)
{
    if (master->size + EC_DATAGRAM_OVERHEAD + size > LONGEST_FRAME) {
        ec_master_flush(master);
    }
    if (master->datagram_count == 0) {
        master->size = FIRST_DATAGRAM;
        master->index++;
    } else {
        master->frame[master->last_datagram + EC_DATAGRAM_LENGTH + 1] |= EC_MORE_FOLLOW >> 8;
    }

    uint8_t *datagram = memset(master->frame + master->size, 0, EC_DATAGRAM_OVERHEAD + size);

    datagram[0] = (uint8_t)command;
    datagram[1] = master->index;
    put_le(put_le(datagram + EC_DATAGRAM_ADP, address, 4), size, 2);
    *pending = (struct ec_pending_datagram){true, master->index, master->datagram_count++, size};
    note_member(master, slave->position);
    master->last_datagram = master->size;
    master->size += EC_DATAGRAM_OVERHEAD + size;
    return datagram + EC_DATAGRAM_HEADER;
}

/* The process data goes in parts of EC_MASTER_MAX_DATA. The last one is supervised. */
static size_t last_part_at(const struct ec_master_slave *slave)
{
    return (ec_master_data_size(slave) - 1) / EC_MASTER_MAX_DATA * EC_MASTER_MAX_DATA;
}

static size_t bytes_in_part(size_t size, size_t at)
{
    return at < size ? min_size(size - at, EC_MASTER_MAX_DATA) : 0;
}

static int expected_counter(const struct ec_master_slave *slave)
{
    return min_size(slave->input_size, slave->output_size) > last_part_at(slave) ? 3 : 1;
}

static void exchange(struct ec_master *master, struct ec_master_slave *slave)
{
    const size_t size = ec_master_data_size(slave);

    for (size_t at = 0; at < size; at += EC_MASTER_MAX_DATA) {
        const bool writes = at < slave->output_size;
        const enum ec_command command = !writes ? EC_LRD : at < slave->input_size ? EC_LRW : EC_LWR;
        struct ec_pending_datagram *pending = size - at > EC_MASTER_MAX_DATA
                                                  ? &slave->leading_parts[at / EC_MASTER_MAX_DATA]
                                                  : &slave->pending[EC_ROLE_CYCLE];
        uint8_t *data =
            ec_master_add_datagram(master, slave, pending, command,
                                   slave->logical_start + (uint32_t)at, bytes_in_part(size, at));

        if (writes) {
            memcpy(data, slave->outputs + at, bytes_in_part(slave->output_size, at));
        }
    }
}

static void store_inputs(struct ec_master_slave *slave, size_t at, const uint8_t *data)
{
    if (at < slave->input_size) {
        memcpy(slave->inputs + at, data, bytes_in_part(slave->input_size, at));
    }
}

static uint32_t position_of(const struct ec_master_slave *slave)
{
    const size_t shift = slave->position_bit % 8;
    const uint64_t bytes =
        get_le(slave->inputs + slave->position_bit / 8, (shift + slave->position_bits + 7) / 8);

    return (uint32_t)(bytes >> shift);
}

/* `counter` is -1 for a lost frame. */
static void miss_inputs(struct ec_master *master, struct ec_master_slave *slave, int counter,
                        int64_t now_ns)
{
    if (++slave->missed < master->program->trip_after || master->program->unsupervised) {
        return;
    }
    if (counter < 0) {
        station_raise(slave->station, DIAGNOSTIC_FRAMES_LOST, slave->missed, 0, now_ns);
    } else {
        station_raise(slave->station, DIAGNOSTIC_WORKING_COUNTER, (uint32_t)counter,
                      (uint32_t)expected_counter(slave), now_ns);
    }
    ec_step_restart(master, slave, now_ns);
}

static void take_inputs(struct ec_master *master, struct ec_master_slave *slave,
                        const uint8_t *data, int64_t now_ns)
{
    const struct master_program *program = master->program;
    const bool uses_sync0 = slave->features & EC_HAS_SYNC0;

    store_inputs(slave, last_part_at(slave), data);
    slave->sampled_ns = master->cycle_start_ns - program->cycle_ns +
                        (uses_sync0 ? ec_master_sync_shift_ns(master) : 0);
    /* Without SYNC0 a slave latches when it is read, so after a gap the age is not known. */
    slave->has_new_inputs = slave->station->running && (uses_sync0 || slave->missed == 0);
    if (slave->has_new_inputs && slave->position_bits > 0) {
        program->input(program->context, slave->station, CHANNEL_PLAIN, position_of(slave),
                       slave->sampled_ns, now_ns);
    }
    slave->missed = 0;
}

static void complete_datagram(struct ec_master *master, struct ec_master_slave *slave,
                              enum ec_datagram_role role, const uint8_t *data, int counter,
                              int64_t now_ns)
{
    slave->pending[role].open = false;
    if (role == EC_ROLE_STEP) {
        ec_step_receive(master, slave, counter == 1 ? data : NULL, now_ns);
    } else if (role == EC_ROLE_MAILBOX) {
        ec_master_mailbox_receive(slave, counter == 1 ? data : NULL, now_ns);
    } else if (role == EC_ROLE_SCAN) {
        slave->scanned_links = counter == 1 ? get_le16(data) : 0;
    } else if (counter == expected_counter(slave)) {
        take_inputs(master, slave, data, now_ns);
    } else {
        miss_inputs(master, slave, counter, now_ns);
    }
}

/* The reference clock follows the master's, and the others follow that one. */
static void distribute_time(struct ec_master *master, int64_t now_ns)
{
    const uint32_t address = ec_master_slave_register(master->reference, EC_REG_SYSTEM_TIME);
    struct ec_pending_datagram unused;

    put_le(ec_master_add_datagram(master, master->reference, &unused, EC_FPWR, address, 4),
           (uint64_t)now_ns, 4);
    put_le(ec_master_add_datagram(master, master->reference, &master->pending_clock, EC_FRMW,
                                  address, 4),
           (uint64_t)now_ns, 4);
}

static void check_reference_time(struct ec_master *master, uint32_t time_ns, int64_t now_ns)
{
    const int64_t ahead_ns = master->program->ignores_wraparound
                                 ? time_ns - master->cycle_start_ns
                                 : (int32_t)(time_ns - (uint32_t)master->cycle_start_ns);

    master->pending_clock.open = false;
    if (master->reference->station->running && llabs(ahead_ns) > master->program->cycle_ns) {
        station_raise(master->reference->station, DIAGNOSTIC_CLOCK, (uint32_t)llabs(ahead_ns), 0,
                      now_ns);
    }
}

void ec_master_cycle(struct ec_master *master, int64_t now_ns)
{
    struct ec_master_slave *const end = master->members + master->count;

    master->cycle_start_ns = now_ns;
    master->pending_clock.open = false;
    for (struct ec_master_slave *slave = master->members; slave < end; slave++) {
        slave->position = (size_t)(slave - master->members);
        for (enum ec_datagram_role role = 0; role < EC_ROLE_COUNT; role++) {
            if (slave->pending[role].open) {
                complete_datagram(master, slave, role, NULL, -1, now_ns);
            }
        }
        slave->has_new_inputs = false;
        if (slave->exchanging) {
            exchange(master, slave);
        }
    }
    if (master->reference && master->reference->clock_is_set && !master->program->unsupervised) {
        distribute_time(master, now_ns);
    }
    if (master->has_branches) {
        ec_master_scan(master, now_ns);
    }
    for (struct ec_master_slave *slave = master->members; slave < end; slave++) {
        ec_step_send(master, slave, now_ns);
        ec_master_mailbox_send(master, slave, now_ns);
    }
    ec_master_flush(master);
}

static inline const uint8_t *data_for(const struct ec_pending_datagram *pending,
                                      const struct ec_frame *frame)
{
    const uint8_t *datagram =
        pending->open && pending->place < frame->count ? frame->datagrams[pending->place] : NULL;

    return datagram && datagram[1] == pending->index &&
                   ec_datagram_length(datagram) == pending->size
               ? datagram + EC_DATAGRAM_HEADER
               : NULL;
}

static void take_leading_parts(struct ec_master_slave *slave, const struct ec_frame *frame)
{
    for (size_t part = 0; (part + 1) * EC_MASTER_MAX_DATA < ec_master_data_size(slave); part++) {
        const uint8_t *data = data_for(&slave->leading_parts[part], frame);

        if (data && get_le16(data + EC_MASTER_MAX_DATA) > 0) {
            store_inputs(slave, part * EC_MASTER_MAX_DATA, data);
        }
        slave->leading_parts[part].open &= !data;
    }
}

void ec_master_receive(struct ec_master *master, const uint8_t *bytes, size_t size, int64_t now_ns)
{
    uint8_t copy[EC_MAX_FRAME];
    struct ec_frame frame;

    size = min_size(size, sizeof copy);
    ec_frame_parse(&frame, memcpy(copy, bytes, size), size);
    if (frame.kind != EC_FRAME_DATAGRAMS) {
        return;
    }

    const uint8_t *time = data_for(&master->pending_clock, &frame);

    if (time) {
        check_reference_time(master, get_le32(time), now_ns);
    }

    const struct ec_frame_members members = master->frame_members[frame.datagrams[0][1]];

    for (size_t i = members.first; i <= members.last && i < master->count; i++) {
        struct ec_master_slave *slave = &master->members[i];

        take_leading_parts(slave, &frame);
        for (enum ec_datagram_role role = 0; role < EC_ROLE_COUNT; role++) {
            const struct ec_pending_datagram *pending = &slave->pending[role];
            const uint8_t *data = data_for(pending, &frame);

            if (data) {
                complete_datagram(master, slave, role, data, get_le16(data + pending->size),
                                  now_ns);
            }
        }
    }
}
