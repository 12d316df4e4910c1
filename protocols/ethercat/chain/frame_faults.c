#include "protocols/ethercat/chain/frame_faults.h"

bool ec_frame_is_cyclic(const struct ec_frame *frame)
{
    for (size_t i = 0; i < frame->count; i++) {
        if (ec_is_logical(frame->datagrams[i])) {
            return true;
        }
    }
    return false;
}

static bool matches_traffic(const struct fault *fault, bool cyclic)
{
    return fault_number(fault, EC_KEY_ONLY) != (cyclic ? EC_TRAFFIC_ACYCLIC : EC_TRAFFIC_CYCLIC);
}

/* Foreign frames and frames that are already lost do not count as hits. */
static bool is_eligible(const struct ec_transit *transit)
{
    return transit->frame.kind == EC_FRAME_DATAGRAMS && !transit->discarded;
}

static bool hits(struct fault *fault, const struct ec_transit *transit)
{
    return fault && is_eligible(transit) &&
           matches_traffic(fault, ec_frame_is_cyclic(&transit->frame)) &&
           fault_try_hit(fault, transit->time_ns);
}

static bool hits_direction(struct fault *fault, const struct ec_transit *transit,
                           enum ec_direction direction)
{
    return fault && fault_number(fault, EC_KEY_DIRECTION) == direction && hits(fault, transit);
}

static void apply_delay_and_repeat(struct ec_transit *transit, struct fault *delay,
                                   struct fault *repeat)
{
    if (hits(delay, transit)) {
        transit->departure.delay_ns += fault_number(delay, EC_KEY_BY);
    }
    if (transit->departure.repeat_ns == 0 && hits(repeat, transit)) {
        transit->departure.repeat_ns = fault_number(repeat, EC_KEY_BY);
    }
}

/* The cable at the slave's port 0. Returns whether the frame gets through. */
static bool pass_cable(struct ec_transit *transit, struct ec_slave *slave,
                       enum ec_direction direction)
{
    struct fault *damage = slave->faults[EC_FAULT_DAMAGE];

    if (hits_direction(slave->faults[EC_FAULT_DROP], transit, direction)) {
        return false;
    }
    if (hits_direction(damage, transit, direction)) {
        transit->frame.kind = EC_FRAME_INVALID;
        transit->bad_symbol = fault_number(damage, EC_KEY_CAUSE) == EC_BAD_SYMBOL;
        transit->discarded = true;
    }
    if (direction == EC_FORWARD) {
        apply_delay_and_repeat(transit, slave->faults[EC_FAULT_DELAY],
                               slave->faults[EC_FAULT_REPEAT]);
    }
    return true;
}

bool ec_frame_faults_on_arrival(struct ec_transit *transit, struct ec_slave *slave,
                                enum ec_port entry)
{
    const bool passes_cable = entry == EC_PORT_IN && slave->powered && slave->esc.link[entry];

    transit->pdi_events = slave->esc.pdi_events;
    for (size_t i = 0; i < transit->frame.count; i++) {
        transit->counters[i] = get_le16(ec_working_counter(transit->frame.datagrams[i]));
    }
    return !passes_cable || pass_cable(transit, slave, EC_FORWARD);
}

static void alter_working_counters(struct ec_transit *transit, struct fault *fault)
{
    bool was_hit = false;

    for (size_t i = 0; i < transit->frame.count; i++) {
        uint8_t *datagram = transit->frame.datagrams[i];
        uint8_t *counter = ec_working_counter(datagram);

        if (get_le16(counter) == transit->counters[i] ||
            !matches_traffic(fault, ec_is_logical(datagram))) {
            continue;
        }
        if (!was_hit && !fault_try_hit(fault, transit->time_ns)) {
            return;
        }
        was_hit = true;
        put_le(counter, (uint64_t)max_i64(get_le16(counter) + fault_number(fault, EC_KEY_BY), 0),
               2);
    }
}

bool ec_frame_faults_on_departure(struct ec_transit *transit, struct ec_slave *slave,
                                  enum ec_port exit)
{
    const bool emptied_mailbox =
        ec_layout_has_mailbox(&slave->layout) &&
        slave->esc.pdi_events & ~transit->pdi_events & (unsigned)ESC_PDI_SM0 << EC_SM_MAILBOX_IN;

    /* Never drop a repeated message, or the master could not recover. */
    if (emptied_mailbox && !slave->mailbox.repeating && is_eligible(transit)) {
        transit->discarded = fault_try_hit(slave->faults[EC_FAULT_LOST_READ], transit->time_ns);
    }
    if (slave->faults[EC_FAULT_WORKING_COUNTER] && is_eligible(transit)) {
        alter_working_counters(transit, slave->faults[EC_FAULT_WORKING_COUNTER]);
    }
    return exit != EC_PORT_IN || pass_cable(transit, slave, EC_RETURN);
}
