#include "protocols/ethercat/chain/upstream.h"

static bool addresses_one_of(const uint8_t *datagram, struct ec_slave *const *slaves, size_t count)
{
    const enum ec_addressing addressing = ec_commands[datagram[0]].addressing;
    const uint16_t adp = get_le16(datagram + EC_DATAGRAM_ADP);

    for (size_t i = 0; addressing == EC_BY_STATION && i < count; i++) {
        if (esc_has_station(&slaves[i]->esc, adp)) {
            return true;
        }
    }
    return addressing == EC_TO_ALL || (addressing == EC_BY_POSITION && (uint16_t)-adp < count);
}

/* The time is that of a slave ahead, or the master's own. A reference clock among our slaves sees
 * the same stamp as its followers, so there the lateness cancels. */
static bool brings_outside_time(const uint8_t *datagram, struct ec_slave *const *slaves,
                                size_t count)
{
    const unsigned action = ec_commands[datagram[0]].action;

    if (ec_datagram_length(datagram) < sizeof(uint32_t)) {
        return false;
    }
    return action & EC_OTHERS_WRITE
               ? !addresses_one_of(datagram, slaves, count)
               : action == EC_WRITES && addresses_one_of(datagram, slaves, count);
}

static void filter_stamp(struct ec_upstream *upstream, const uint8_t *datagram,
                         struct ec_transit *transit)
{
    const uint32_t source = (uint32_t)datagram[0] << 16 | get_le16(datagram + EC_DATAGRAM_ADP);

    if (source != upstream->time_source) {
        upstream->time_source = source;
        upstream->filter = (struct stamp_filter){0};
    }
    transit->clock_datagram = datagram;
    transit->stamp_lateness_ns = stamp_filter_lateness_ns(&upstream->filter, transit->time_ns,
                                                          get_le32(datagram + EC_DATAGRAM_HEADER));
}

/* The master sets the clocks anew, so the reference can have any time afterwards. */
static bool sets_a_clock(const uint8_t *datagram, unsigned address)
{
    return (address == EC_REG_TIME_OFFSET || address == EC_REG_SPEED_START) &&
           ec_commands[datagram[0]].action == EC_WRITES &&
           ec_commands[datagram[0]].addressing != EC_BY_LOGICAL_ADDRESS;
}

void ec_upstream_inspect(struct ec_upstream *upstream, struct ec_slave *const *slaves, size_t count,
                         struct ec_transit *transit)
{
    const struct ec_frame *frame = &transit->frame;

    for (size_t i = 0; frame->kind == EC_FRAME_DATAGRAMS && i < frame->count; i++) {
        uint8_t *datagram = frame->datagrams[i];
        const unsigned address = get_le16(datagram + EC_DATAGRAM_ADO);

        upstream->has_slaves |= get_le16(ec_working_counter(datagram)) != 0;
        if (sets_a_clock(datagram, address)) {
            upstream->filter = (struct stamp_filter){0};
        } else if (address == EC_REG_SYSTEM_TIME && !transit->clock_datagram &&
                   brings_outside_time(datagram, slaves, count)) {
            filter_stamp(upstream, datagram, transit);
        }
    }
}
