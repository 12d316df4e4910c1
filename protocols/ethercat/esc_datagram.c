#include "protocols/ethercat/esc_datagram.h"

#include <string.h>

#include "protocols/ethercat/esc_access.h"
#include "protocols/ethercat/esc_fmmu.h"
#include "protocols/ethercat/frame.h"

enum addressing {
    NOT_ADDRESSED,
    BY_POSITION,
    BY_STATION,
    BROADCAST,
    LOGICAL
};
enum {
    READS = 1,
    WRITES = 2,
    OTHERS_WRITE = 4
};

static const struct {
    uint8_t addressing, action;
} commands[] = {
    [EC_NOP] = {NOT_ADDRESSED, 0},
    [EC_APRD] = {BY_POSITION, READS},
    [EC_APWR] = {BY_POSITION, WRITES},
    [EC_APRW] = {BY_POSITION, READS | WRITES},
    [EC_FPRD] = {BY_STATION, READS},
    [EC_FPWR] = {BY_STATION, WRITES},
    [EC_FPRW] = {BY_STATION, READS | WRITES},
    [EC_BRD] = {BROADCAST, READS},
    [EC_BWR] = {BROADCAST, WRITES},
    [EC_BRW] = {BROADCAST, READS | WRITES},
    [EC_LRD] = {LOGICAL, READS},
    [EC_LWR] = {LOGICAL, WRITES},
    [EC_LRW] = {LOGICAL, READS | WRITES},
    [EC_ARMW] = {BY_POSITION, READS | OTHERS_WRITE},
    [EC_FRMW] = {BY_STATION, READS | OTHERS_WRITE},
};

static unsigned write_increment(unsigned action)
{
    return action & READS ? 2 : 1;
}

static bool is_addressed(const struct esc *esc, uint8_t *datagram, enum addressing addressing)
{
    const uint16_t adp = get_le16(datagram + EC_DATAGRAM_ADP);

    if (addressing == BY_STATION) {
        return adp == get_le16(esc->memory + EC_REG_STATION) ||
               (esc->memory[EC_REG_ALIAS_ENABLE] & 1 &&
                adp == get_le16(esc->memory + EC_REG_ALIAS));
    }
    put_le(datagram + EC_DATAGRAM_ADP, adp + 1U, 2);
    return addressing == BROADCAST || adp == 0;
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
    if (action & READS) {
        increment += esc_read(esc, address, data, size, now_ns);
        for (size_t i = 0; merge && i < size; i++) {
            data[i] |= arrived[i];
        }
        address += get_le16(esc->memory + EC_REG_RW_OFFSET);
    }
    if (action & WRITES && esc_write(esc, address, arrived, size, now_ns)) {
        increment += write_increment(action);
    }
    return increment;
}

static unsigned access_logical(struct esc *esc, uint8_t *datagram, unsigned action, int64_t now_ns)
{
    const struct esc_logical area = {get_le32(datagram + EC_DATAGRAM_ADP),
                                     ec_datagram_length(datagram), now_ns};
    const bool writes = action & WRITES && esc_fmmu_any_writes(esc);
    uint8_t *data = datagram + EC_DATAGRAM_HEADER;
    uint8_t arrived[EC_MAX_FRAME];
    unsigned increment = 0;

    if (writes) {
        memcpy(arrived, data, area.size);
    }
    if (action & READS) {
        increment += esc_fmmu_read_logical(esc, &area, data);
    }
    if (writes && esc_fmmu_write_logical(esc, &area, arrived)) {
        increment += write_increment(action);
    }
    return increment;
}

void esc_process_datagram(struct esc *esc, uint8_t *datagram, int64_t now_ns)
{
    const unsigned command = datagram[0] < COUNT_OF(commands) ? datagram[0] : EC_NOP;
    const enum addressing addressing = commands[command].addressing;
    const unsigned action = commands[command].action;
    uint8_t *counter = ec_datagram_counter(datagram);
    unsigned increment = 0;

    datagram[EC_DATAGRAM_IRQ] |= esc->memory[EC_REG_EVENTS] & esc->memory[EC_REG_EVENT_MASK];
    if (addressing == NOT_ADDRESSED) {
        return;
    }
    if (addressing == LOGICAL) {
        increment = access_logical(esc, datagram, action, now_ns);
    } else if (is_addressed(esc, datagram, addressing)) {
        increment = access_physical(esc, datagram, action, addressing == BROADCAST, now_ns);
    } else if (action & OTHERS_WRITE) {
        increment = access_physical(esc, datagram, WRITES, false, now_ns);
    }
    put_le(counter, get_le16(counter) + increment, 2);
}
