#include "protocols/ethercat/master/master.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_DATAGRAM = EC_ETHERNET_HEADER + EC_FRAME_HEADER,
    LONGEST_FRAME = 1514
};

static void flush(struct ec_master *master)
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

uint8_t *ec_master_add_datagram(struct ec_master *master, struct ec_pending_datagram *pending,
                                enum ec_command command, uint32_t address, size_t size)
{
    if (master->size + EC_DATAGRAM_OVERHEAD + size > LONGEST_FRAME) {
        flush(master);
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
    master->last_datagram = master->size;
    master->size += EC_DATAGRAM_OVERHEAD + size;
    return datagram + EC_DATAGRAM_HEADER;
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
        station_raise(slave->station, DIAGNOSTIC_WORKING_COUNTER, (uint32_t)counter, 0, now_ns);
    }
    ec_step_restart(master, slave, now_ns);
}

static void take_inputs(struct ec_master *master, struct ec_master_slave *slave,
                        const uint8_t *data, int64_t now_ns)
{
    const struct master_program *program = master->program;
    const int64_t sampled_ns = master->cycle_start_ns - program->cycle_ns +
                               (master->uses_dc ? ec_master_sync_shift_ns(master) : 0);

    /* Without SYNC0 a slave latches when it is read, so after a gap the age is not known. */
    if (slave->station->running && (master->uses_dc || slave->missed == 0)) {
        program->input(program->context, slave->station, CHANNEL_PLAIN,
                       (uint32_t)get_le(data, min_size(slave->sms[EC_SM_INPUTS].length, 4)),
                       sampled_ns, now_ns);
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
    } else if (counter == 1) {
        take_inputs(master, slave, data, now_ns);
    } else {
        miss_inputs(master, slave, counter, now_ns);
    }
}

/* The first slave's clock follows the master's, and the others follow that one. */
static void distribute_time(struct ec_master *master, int64_t now_ns)
{
    const uint32_t address = ec_master_slave_register(master->members, EC_REG_SYSTEM_TIME);
    struct ec_pending_datagram unused;

    put_le(ec_master_add_datagram(master, &unused, EC_FPWR, address, 4), (uint64_t)now_ns, 4);
    put_le(ec_master_add_datagram(master, &master->pending_clock, EC_FRMW, address, 4),
           (uint64_t)now_ns, 4);
}

static void check_reference_time(struct ec_master *master, uint32_t time_ns, int64_t now_ns)
{
    const int64_t ahead_ns = master->program->ignores_wraparound
                                 ? time_ns - master->cycle_start_ns
                                 : (int32_t)(time_ns - (uint32_t)master->cycle_start_ns);

    master->pending_clock.open = false;
    if (master->members->station->running && llabs(ahead_ns) > master->program->cycle_ns) {
        station_raise(master->members->station, DIAGNOSTIC_CLOCK, (uint32_t)llabs(ahead_ns), 0,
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
        if (slave->exchanging && slave->sms[EC_SM_INPUTS].length > 0) {
            ec_master_add_datagram(master, &slave->pending[EC_ROLE_CYCLE], EC_LRD,
                                   (uint32_t)(slave->position * EC_MASTER_SLOT),
                                   min_size(slave->sms[EC_SM_INPUTS].length, EC_MASTER_SLOT));
        }
    }
    if (master->count > 0 && master->members->clock_is_set && !master->program->unsupervised) {
        distribute_time(master, now_ns);
    }
    for (struct ec_master_slave *slave = master->members; slave < end; slave++) {
        ec_step_send(master, slave, now_ns);
        ec_master_mailbox_send(master, slave, now_ns);
    }
    flush(master);
}

static const uint8_t *data_for(const struct ec_pending_datagram *pending,
                               const struct ec_frame *frame)
{
    const uint8_t *datagram =
        pending->open && pending->place < frame->count ? frame->datagrams[pending->place] : NULL;

    return datagram && datagram[1] == pending->index &&
                   ec_datagram_length(datagram) == pending->size
               ? datagram + EC_DATAGRAM_HEADER
               : NULL;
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
    for (struct ec_master_slave *slave = master->members; slave < master->members + master->count;
         slave++) {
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
