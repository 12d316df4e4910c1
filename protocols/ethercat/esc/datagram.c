#include "protocols/ethercat/esc/datagram.h"

#include <string.h>

#include "protocols/ethercat/esc/fmmu.h"
#include "protocols/ethercat/esc/memory_access.h"
#include "protocols/ethercat/wire/frame.h"

static bool is_addressed(const struct esc *esc, uint8_t *datagram, enum ec_addressing addressing)
{
    const uint16_t adp = get_le16(datagram + EC_DATAGRAM_ADP);

    if (addressing == EC_BY_STATION) {
        return esc_has_station(esc, adp);
    }
    put_le(datagram + EC_DATAGRAM_ADP, adp + 1U, 2);
    return addressing == EC_TO_ALL || adp == 0;
}

static unsigned access_physical(struct esc *esc, uint8_t *datagram, unsigned action, bool merge,
                                int64_t now_ns)
{
    const size_t size = ec_datagram_length(datagram);
    unsigned address = get_le16(datagram + EC_DATAGRAM_ADO);
    uint8_t *data = datagram + EC_DATAGRAM_HEADER;
    uint8_t arrived[EC_MAX_FRAME];
    unsigned increment = 0;

    memcpy(arrived, data, size);
    if (action & EC_READS) {
        increment += esc_read(esc, address, data, size, now_ns);
        for (size_t i = 0; merge && i < size; i++) {
            data[i] |= arrived[i];
        }
        address += get_le16(esc->memory + EC_REG_RW_OFFSET);
    }
    if (action & EC_WRITES && esc_write(esc, address, arrived, size, now_ns)) {
        increment += ec_write_increment(action);
    }
    return increment;
}

static unsigned access_logical(struct esc *esc, uint8_t *datagram, unsigned action, int64_t now_ns)
{
    const struct esc_logical area = {get_le32(datagram + EC_DATAGRAM_ADP),
                                     ec_datagram_length(datagram), now_ns};
    const bool writes = action & EC_WRITES && esc->writing_fmmus != 0;
    uint8_t *data = datagram + EC_DATAGRAM_HEADER;
    uint8_t arrived[EC_MAX_FRAME];
    unsigned increment = 0;

    if (writes) {
        memcpy(arrived, data, area.size);
    }
    if (action & EC_READS) {
        increment += esc_fmmu_read_logical(esc, &area, data);
    }
    if (writes && esc_fmmu_write_logical(esc, &area, arrived)) {
        increment += ec_write_increment(action);
    }
    return increment;
}

void esc_process_datagram(struct esc *esc, uint8_t *datagram, int64_t now_ns)
{
    const enum ec_addressing addressing = ec_commands[datagram[0]].addressing;
    const unsigned action = ec_commands[datagram[0]].action;
    unsigned increment = 0;
    const unsigned events = esc_masked_events(esc);

    if (events != 0) {
        put_le(datagram + EC_DATAGRAM_IRQ, get_le16(datagram + EC_DATAGRAM_IRQ) | events, 2);
    }
    if (addressing == EC_TO_NOBODY) {
        return;
    }
    if (addressing == EC_BY_LOGICAL_ADDRESS) {
        increment = access_logical(esc, datagram, action, now_ns);
    } else if (is_addressed(esc, datagram, addressing)) {
        increment = access_physical(esc, datagram, action, addressing == EC_TO_ALL, now_ns);
    } else if (action & EC_OTHERS_WRITE) {
        increment = access_physical(esc, datagram, EC_WRITES, false, now_ns);
    }
    ec_add_to_counter(datagram, increment);
}
