#include "sim/commands/replay/ec_replay.h"

#include "protocols/ethercat/slave/sii_image.h"

#define EACH_SLAVE(ec, bus)                                                                        \
    for (struct ec_compared_device * (ec) = (bus)->slaves; (ec) < (bus)->slaves + (bus)->count;    \
         (ec)++)

bool ec_replay_scan(struct ec_replay *bus, struct recorded_frame *frame)
{
    bool has_process_data = false;

    if (!ec_returned_frames_take(&bus->returns, frame, 0)) {
        return false;
    }
    ec_slave_scan_take(&bus->scan, &bus->returns);
    for (size_t i = 0; i < bus->returns.count; i++) {
        has_process_data |= bus->returns.datagrams[i].addressing == EC_BY_LOGICAL_ADDRESS;
    }
    return has_process_data;
}

/* Whether every slave that the frame passed has a model. */
static bool is_all_modelled(const struct ec_replay *bus)
{
    return bus->count == bus->scan.slave_count && bus->count == bus->returns.slave_count;
}

static bool is_reached(const struct ec_replay *bus, const struct ec_compared_device *ec)
{
    return bus->returns.slave_count == 0 ||
           ec->location.position < (int64_t)bus->returns.slave_count;
}

/* A shared working counter does not show which slave differs. */
static void compare_shared_counter(struct ec_replay *bus, const struct ec_datagram *datagram,
                                   unsigned modelled)
{
    EACH_SLAVE (ec, bus) {
        ec->dut->compared[COMPARED_COUNTERS]++;
    }
    if (datagram->counter == modelled) {
        return;
    }

    const struct difference difference = {
        bus->count > 1 ? "all slaves" : bus->slaves->dut->device->config.name,
        datagram->addressing == EC_TO_ALL
            ? phrase_of("working counter of a broadcast to %s",
                        ec_register_name(datagram->address).text)
            : phrase_of("working counter of the process data at %08Xh", datagram->target),
        phrase_of("%u", datagram->counter), phrase_of("%u", modelled), bus->differences->now};

    differences_add(bus->differences, &difference);
}

static void take_broadcast(struct ec_replay *bus, const struct ec_datagram *datagram)
{
    const uint8_t *status = datagram->reads ? ec_bytes_at(datagram, EC_REG_AL_STATUS, 1) : NULL;
    /* A broadcast read ORs the slaves' values, so a single set bit is the state of all slaves. */
    const bool is_common =
        status && __builtin_popcount(*status) == 1 && datagram->counter == bus->returns.slave_count;
    unsigned counter = 0;

    EACH_SLAVE (ec, bus) {
        if (is_reached(bus, ec)) {
            counter += ec_compared_run(ec, datagram, false);
        }
        if (is_reached(bus, ec) && !datagram->reads) {
            ec_compared_sii_take(ec, datagram);
        }
        if (is_reached(bus, ec) && is_common) {
            ec_compared_state_check(ec, status, NULL);
        }
    }
    if (is_all_modelled(bus) && datagram->address != EC_REG_AL_CONTROL) {
        compare_shared_counter(bus, datagram, counter);
    }
    if (!is_common && (datagram->reads || !is_all_modelled(bus))) {
        bus->differences->omitted[OMIT_OTHER_SLAVES]++;
    }
}

static void take_addressed(struct ec_replay *bus, const struct ec_datagram *datagram)
{
    bool taken = false;

    EACH_SLAVE (ec, bus) {
        if (!is_reached(bus, ec)) {
            ec->absent = true;
            ec->state.known = false;
        }
        if (ec_compared_is_addressed(ec, datagram)) {
            ec_compared_take(ec, datagram);
            taken = true;
        } else if (datagram->others_write && datagram->counter > 0) {
            ec_compared_run(ec, datagram, true);
        }
    }
    bus->differences->omitted[OMIT_OTHER_SLAVES] += !taken;
}

/* Without a captured start-up, assume cable order if the inputs fill the datagram exactly. */
static void guess_inputs(struct ec_replay *bus, const struct ec_datagram *datagram)
{
    size_t size = 0;

    EACH_SLAVE (ec, bus) {
        if (ec->location.inputs != NOT_GIVEN || ec->written[EC_REG_FMMU] ||
            ec->location.position != ec - bus->slaves) {
            return;
        }
        size += ec_sm_default_length(&ec->slave->layout, ec->slave->context.od, EC_SM_INPUTS);
    }
    if (size != datagram->size || datagram->counter != bus->count) {
        return;
    }
    size = 0;
    EACH_SLAVE (ec, bus) {
        ec->location.inputs = (int64_t)(datagram->target + size);
        size += ec_sm_default_length(&ec->slave->layout, ec->slave->context.od, EC_SM_INPUTS);
    }
}

static void take_logical(struct ec_replay *bus, const struct ec_datagram *datagram)
{
    bool is_mapped = true, is_complete = is_all_modelled(bus), is_settled = true, taken = false;
    unsigned counter = 0;

    if (is_complete && datagram->reads) {
        guess_inputs(bus, datagram);
    }
    EACH_SLAVE (ec, bus) {
        ec_inputs_infer(ec, datagram);
        counter += is_reached(bus, ec) ? ec_compared_run(ec, datagram, false) : 0;
        is_mapped &= ec->written[EC_REG_FMMU] || ec->location.inputs != NOT_GIVEN;
        is_complete &= ec->written[EC_REG_FMMU];
        is_settled &= ec_compared_state_is_settled(ec) && ec->state.known;
    }
    EACH_SLAVE (ec, bus) {
        taken |= is_reached(bus, ec) && datagram->reads &&
                 ec_inputs_compare(ec, datagram, is_complete && counter == datagram->counter);
    }
    /* Other slaves can only add to the counter. */
    if (is_settled && (is_complete || datagram->counter < counter)) {
        compare_shared_counter(bus, datagram, counter);
    } else if (!taken) {
        bus->differences->omitted[!is_mapped && datagram->counter > 0 ? OMIT_UNMAPPED
                                  : is_all_modelled(bus)              ? OMIT_TIMING
                                                                      : OMIT_OTHER_SLAVES]++;
    }
}

void ec_replay_take(struct ec_replay *bus, struct recorded_frame *frame)
{
    struct ec_returned_frames *returns = &bus->returns;

    if (!ec_returned_frames_take(returns, frame, bus->differences->now.time_ns)) {
        return;
    }
    bus->differences->now.time_ns = returns->time_ns;
    EACH_SLAVE (ec, bus) {
        ec_compared_advance(ec);
    }
    for (size_t i = 0; i < returns->count; i++) {
        const struct ec_datagram *datagram = &returns->datagrams[i];

        if (datagram->addressing == EC_BY_LOGICAL_ADDRESS) {
            take_logical(bus, datagram);
        } else if (datagram->addressing != EC_TO_ALL) {
            take_addressed(bus, datagram);
        } else if (bus->count == 1 && is_all_modelled(bus)) {
            ec_compared_take(bus->slaves, datagram);
        } else {
            take_broadcast(bus, datagram);
        }
    }
}

void ec_replay_finish(struct ec_replay *bus)
{
    EACH_SLAVE (ec, bus) {
        ec_compared_finish(ec);
    }
    bus->differences->omitted[OMIT_LOST] += ec_returned_frames_lost(&bus->returns);
    bus->differences->omitted[OMIT_FOREIGN] += bus->returns.unusable;
}
