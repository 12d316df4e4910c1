#include "tests/unit/support/ec_plain_master.h"

#include <string.h>

#include "protocols/ethercat/slave/sii_image.h"

enum {
    DATAGRAM = EC_ETHERNET_HEADER + EC_FRAME_HEADER,
    SLAVES_PER_FRAME = 90
};

int ec_plain_master_datagram(struct ec_plain_master *master, enum ec_command command,
                             uint32_t address, uint8_t *data, size_t size)
{
    uint8_t frame[EC_MAX_FRAME] = {0};
    uint8_t *datagram = frame + DATAGRAM;

    ec_frame_put_ethernet_header(frame);
    put_le(frame + EC_ETHERNET_HEADER, 0x1000 | (size + EC_DATAGRAM_OVERHEAD), 2);
    datagram[0] = (uint8_t)command;
    datagram[1] = master->index++;
    put_le(put_le(datagram + EC_DATAGRAM_ADP, address, 4), size, 2);
    memcpy(datagram + EC_DATAGRAM_HEADER, data, size);
    if (!master->exchange(master->context, frame, DATAGRAM + EC_DATAGRAM_OVERHEAD + size)) {
        return -1;
    }
    memcpy(data, datagram + EC_DATAGRAM_HEADER, size);
    return get_le16(datagram + EC_DATAGRAM_HEADER + size);
}

static bool access(struct ec_plain_master *master, enum ec_command command, size_t position,
                   unsigned address, uint8_t *data, size_t size)
{
    return ec_plain_master_datagram(master, command, ec_physical(-position, address), data, size) ==
           1;
}

static bool write_number(struct ec_plain_master *master, size_t position, unsigned address,
                         uint64_t value, size_t size)
{
    uint8_t data[8];

    put_le(data, value, size);
    return access(master, EC_APWR, position, address, data, size);
}

static bool read_sii(struct ec_plain_master *master, size_t position, unsigned word,
                     uint8_t data[8])
{
    return write_number(master, position, EC_REG_SII_CONTROL, EC_SII_READ | (uint64_t)word << 16,
                        6) &&
           access(master, EC_APRD, position, EC_REG_SII_DATA, data, 8);
}

/* The word address of the SyncManager category's data, or 0. */
static unsigned find_sync_managers(struct ec_plain_master *master, size_t position)
{
    uint8_t header[8] = {0};

    for (unsigned word = EC_SII_CATEGORIES;
         word < EC_SII_SIZE / 2 && read_sii(master, position, word, header) &&
         get_le16(header) != EC_SII_END;
         word += 2U + get_le16(header + 2)) {
        if (get_le16(header) == EC_SII_SYNC_MANAGERS) {
            return word + 2;
        }
    }
    return 0;
}

void ec_plain_put_fmmu(uint8_t fmmu[EC_FMMU_SIZE], struct ec_plain_mapping mapping)
{
    memset(fmmu, 0, EC_FMMU_SIZE);
    put_le(put_le(fmmu, mapping.logical_bit / 8, 4),
           (mapping.logical_bit % 8 + mapping.bits + 7) / 8, 2);
    fmmu[EC_FMMU_START_BIT] = mapping.logical_bit % 8;
    fmmu[EC_FMMU_STOP_BIT] = (mapping.logical_bit + mapping.bits - 1) % 8;
    put_le(fmmu + EC_FMMU_PHYSICAL, mapping.physical_bit / 8, 2);
    fmmu[EC_FMMU_PHYSICAL_BIT] = mapping.physical_bit % 8;
    fmmu[EC_FMMU_TYPE] = (uint8_t)mapping.action;
    fmmu[EC_FMMU_ACTIVE] = 1;
}

static bool map_inputs(struct ec_plain_master *master, size_t position, const uint8_t *sm)
{
    const size_t size = min_size(get_le16(sm + EC_SM_LENGTH), EC_MASTER_SLOT);
    uint8_t fmmu[EC_FMMU_SIZE];

    ec_plain_put_fmmu(fmmu, (struct ec_plain_mapping){8 * position * EC_MASTER_SLOT, 8 * size,
                                                      8UL * get_le16(sm + EC_SM_START), EC_READS});
    return access(master, EC_APWR, position, EC_REG_FMMU, fmmu, sizeof fmmu);
}

bool ec_plain_master_configure(struct ec_plain_master *master, size_t position)
{
    const unsigned word = find_sync_managers(master, position);
    uint8_t sm[EC_SM_SIZE] = {0};
    bool done = word != 0 && write_number(master, position, EC_REG_STATION,
                                          EC_MASTER_FIRST_STATION + position, 2);

    for (unsigned i = 0; i < EC_SM_COUNT && done; i++) {
        const unsigned address = EC_REG_SM + i * EC_SM_SIZE;

        done = write_number(master, position, address + EC_SM_ACTIVATE, 0, 1) &&
               read_sii(master, position, word + 4 * i, sm) &&
               access(master, EC_APWR, position, address, sm, sizeof sm);
    }
    return done && map_inputs(master, position, sm);
}

static void step_towards_op(struct ec_plain_master *master, size_t position)
{
    uint8_t *status = &master->slaves[position].status;

    if (!access(master, EC_APRD, position, EC_REG_AL_STATUS, status, 1)) {
        *status = 0;
        return;
    }

    const unsigned state = *status & EC_STATE_MASK;

    if (state != EC_OP && (state != EC_INIT || ec_plain_master_configure(master, position))) {
        write_number(master, position, EC_REG_AL_CONTROL,
                     (state == EC_BOOT ? EC_INIT : state << 1) | EC_STATE_ERROR, 2);
    }
}

static void read_inputs(struct ec_plain_master *master, size_t first, size_t count)
{
    uint8_t image[SLAVES_PER_FRAME][EC_MASTER_SLOT];

    for (size_t i = 0; i < count; i++) {
        memcpy(image[i], master->slaves[first + i].inputs, EC_MASTER_SLOT);
    }
    ec_plain_master_datagram(master, EC_LRD, (uint32_t)(first * EC_MASTER_SLOT), (uint8_t *)image,
                             count * EC_MASTER_SLOT);
    for (size_t i = 0; i < count; i++) {
        memcpy(master->slaves[first + i].inputs, image[i], EC_MASTER_SLOT);
    }
}

bool ec_plain_master_cycle(struct ec_plain_master *master)
{
    uint8_t status = 0;
    const int answers =
        ec_plain_master_datagram(master, EC_BRD, ec_physical(0, EC_REG_AL_STATUS), &status, 1);
    const bool all_in_op = answers == (int)master->count && status == EC_OP;

    for (size_t first = 0; first < master->count; first += SLAVES_PER_FRAME) {
        read_inputs(master, first, min_size(master->count - first, SLAVES_PER_FRAME));
    }
    for (size_t i = 0; i < master->count; i++) {
        if (all_in_op) {
            master->slaves[i].status = EC_OP;
        } else {
            step_towards_op(master, i);
        }
    }
    return all_in_op;
}
