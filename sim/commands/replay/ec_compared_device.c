#include "sim/commands/replay/ec_compared_device.h"

#include <string.h>

#include "protocols/ethercat/esc/datagram.h"
#include "protocols/ethercat/esc/memory_access.h"

void ec_compared_write(struct ec_compared_device *ec, unsigned address, uint64_t value, size_t size)
{
    uint8_t bytes[sizeof value];

    put_le(bytes, value, size);
    esc_write(&ec->slave->esc, address, bytes, size, replay_now(ec->dut));
    ec_slave_serve(ec->slave, replay_now(ec->dut));
}

void ec_compared_start(struct ec_compared_device *ec, struct compared_device *dut,
                       const struct slave_location *location)
{
    ec->dut = dut;
    ec->slave = dut->device->slave;
    ec->location = *location;
    ec->mailbox.sdo.dut = dut;
    ec->mailbox.messages.dut = dut;
    if (location->station != NOT_GIVEN) {
        ec_compared_write(ec, EC_REG_STATION, (uint64_t)location->station, 2);
    }
}

void ec_compared_advance(struct ec_compared_device *ec)
{
    ec_slave_advance(ec->slave, replay_now(ec->dut));
    ec_compared_mailbox_collect(ec);
    async_messages_expire(&ec->mailbox.messages, ec->mailbox.empty_ns);
}

bool ec_compared_is_addressed(const struct ec_compared_device *ec,
                              const struct ec_datagram *datagram)
{
    if (datagram->addressing == EC_BY_POSITION) {
        return datagram->target == ec->location.position;
    }
    /* Any slave that has no station address yet may answer to 0. */
    return datagram->addressing == EC_BY_STATION && datagram->target != 0 &&
           esc_has_station(&ec->slave->esc, datagram->target);
}

unsigned ec_compared_run(struct ec_compared_device *ec, const struct ec_datagram *datagram,
                         bool as_write)
{
    const int64_t now_ns = replay_now(ec->dut);
    const bool is_logical = datagram->addressing == EC_BY_LOGICAL_ADDRESS;
    const bool writes = as_write || datagram->writes;
    const bool reads = !as_write && datagram->reads;
    const uint8_t *sent = as_write || !datagram->sent ? datagram->data : datagram->sent;
    const unsigned control_at = EC_REG_AL_CONTROL - datagram->address;
    uint8_t bytes[EC_DATAGRAM_OVERHEAD + EC_MAX_FRAME];

    if (writes && !is_logical && control_at < datagram->size) {
        ec_compared_state_note_request(ec, sent[control_at]);
    }
    memset(bytes, 0, EC_DATAGRAM_OVERHEAD + datagram->size);
    bytes[0] = (uint8_t)((is_logical ? EC_LRD : EC_APRD) + (writes ? 1 + reads : 0));
    put_le(bytes + EC_DATAGRAM_ADP, is_logical ? datagram->target : datagram->address << 16, 4);
    put_le(bytes + EC_DATAGRAM_LENGTH, datagram->size, 2);
    memcpy(bytes + EC_DATAGRAM_HEADER, sent, datagram->size);
    esc_process_datagram(&ec->slave->esc, bytes, now_ns);
    memcpy(ec->answer, bytes + EC_DATAGRAM_HEADER, datagram->size);
    ec_slave_serve(ec->slave, now_ns);
    if (datagram->writes && !is_logical) {
        ec_registers_note_write(ec, datagram);
    }
    ec_compared_mailbox_collect(ec);
    return get_le16(ec_working_counter(bytes));
}

/* A reason why a working counter of 0 is not a difference, or OMIT_COUNT. */
static enum not_compared reason_for_no_answer(struct ec_compared_device *ec,
                                              const struct ec_datagram *datagram)
{
    const unsigned address = datagram->address;

    if (address == EC_REG_AL_CONTROL || address - EC_REG_SII_OWNER < 16) {
        return OMIT_TIMING;
    }
    /* Every ESC has these registers, so the slave is disconnected or has lost its address. */
    if (datagram->reads && (address <= EC_REG_AL_CODE || address == EC_REG_INVALID_FRAMES ||
                            address - EC_REG_SM < 2 * EC_SM_SIZE)) {
        ec->absent = true;
        ec->state.known = false;
    }
    return ec->absent ? OMIT_ABSENT : OMIT_COUNT;
}

static void compare_counter(struct ec_compared_device *ec, const struct ec_datagram *datagram,
                            unsigned modelled)
{
    if (datagram->address >= EC_RAM_START && !ec_compared_state_is_settled(ec)) {
        note_omission(ec->dut, OMIT_TIMING);
        return;
    }
    ec->dut->compared[COMPARED_COUNTERS]++;
    if (datagram->counter != modelled) {
        note_difference(ec->dut,
                        phrase_of("working counter of a %s %s",
                                  datagram->writes ? "write to" : "read of",
                                  ec_register_name(datagram->address).text),
                        phrase_of("%u", datagram->counter), phrase_of("%u", modelled));
    }
}

void ec_compared_take(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    const enum not_compared reason =
        datagram->counter == 0 ? reason_for_no_answer(ec, datagram) : OMIT_COUNT;

    if (reason != OMIT_COUNT) {
        note_omission(ec->dut, reason);
        return;
    }
    ec->absent = false;
    if (datagram->address >= EC_RAM_START && ec_compared_mailbox_take(ec, datagram)) {
        return;
    }

    const unsigned counter = ec_compared_run(ec, datagram, false);

    if (!datagram->others_write) {
        compare_counter(ec, datagram, counter);
    }
    if (datagram->counter == 0) {
        return;
    }
    ec_compared_sii_take(ec, datagram);
    if (datagram->reads && counter > 0 && !ec_inputs_compare_physical(ec, datagram)) {
        ec_registers_compare(ec, datagram);
    }
}

void ec_compared_finish(struct ec_compared_device *ec)
{
    ec_compared_state_close(ec);
    ec_compared_sii_close(ec);
    sdo_transfers_close(&ec->mailbox.sdo, ec->mailbox.empty_ns);
    async_messages_close(&ec->mailbox.messages, ec->mailbox.empty_ns);
}
