#include "sim/commands/replay/ec_replay.h"

#include "protocols/ethercat/slave/sii_image.h"

#define EACH_SLAVE(ec, side)                                                                       \
    for (struct ec_compared_device * (ec) = (side)->slaves; (ec) < (side)->slaves + (side)->count; \
         (ec)++)

void ec_replay_scan(struct ec_replay *side, struct recorded_frame *frame)
{
    if (ec_returned_frames_take(&side->returns, frame, 0)) {
        ec_slave_scan_take(&side->scan, &side->returns);
    }
}

/* Whether every slave that the frame passed has a model. */
static bool is_all_modelled(const struct ec_replay *side)
{
    return side->count == side->scan.slave_count && side->count == side->returns.slave_count;
}

static bool is_reached(const struct ec_replay *side, const struct ec_compared_device *ec)
{
    return side->returns.slave_count == 0 ||
           ec->where.position < (int64_t)side->returns.slave_count;
}

/* A shared working counter does not show which slave differs. */
static void compare_shared_counter(struct ec_replay *side, const struct ec_datagram *datagram,
                                   unsigned modelled)
{
    EACH_SLAVE (ec, side) {
        ec->subject->compared[COMPARED_COUNTERS]++;
    }
    if (datagram->counter == modelled) {
        return;
    }

    const struct difference difference = {
        side->count > 1 ? "all slaves" : side->slaves->subject->device->config.name,
        datagram->addressing == EC_TO_ALL
            ? phrase_of("working counter of a broadcast to %s",
                        ec_register_name(datagram->address).text)
            : phrase_of("working counter of the process data at %08Xh", datagram->target),
        phrase_of("%u", datagram->counter), phrase_of("%u", modelled), side->differences->now};

    differences_add(side->differences, &difference);
}

static void take_broadcast(struct ec_replay *side, const struct ec_datagram *datagram)
{
    const uint8_t *status = datagram->reads ? ec_bytes_at(datagram, EC_REG_AL_STATUS, 1) : NULL;
    /* A broadcast read ORs the slaves' values, so a single set bit is the state of all slaves. */
    const bool is_common = status && __builtin_popcount(*status) == 1 &&
                           datagram->counter == side->returns.slave_count;
    unsigned counter = 0;

    EACH_SLAVE (ec, side) {
        if (is_reached(side, ec)) {
            counter += ec_compared_run(ec, datagram, false);
        }
        if (is_reached(side, ec) && !datagram->reads) {
            ec_compared_sii_take(ec, datagram);
        }
        if (is_reached(side, ec) && is_common) {
            ec_compared_state_check(ec, status, NULL);
        }
    }
    if (is_all_modelled(side) && datagram->address != EC_REG_AL_CONTROL) {
        compare_shared_counter(side, datagram, counter);
    }
    if (!is_common && (datagram->reads || !is_all_modelled(side))) {
        side->differences->omitted[OMIT_OTHER_SLAVES]++;
    }
}

static void take_addressed(struct ec_replay *side, const struct ec_datagram *datagram)
{
    bool taken = false;

    EACH_SLAVE (ec, side) {
        if (!is_reached(side, ec)) {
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
    side->differences->omitted[OMIT_OTHER_SLAVES] += !taken;
}

/* Without a captured start-up, assume cable order if the inputs fill the datagram exactly. */
static void guess_inputs(struct ec_replay *side, const struct ec_datagram *datagram)
{
    size_t size = 0;

    EACH_SLAVE (ec, side) {
        if (ec->where.inputs != NOT_GIVEN || ec->written[EC_REG_FMMU] ||
            ec->where.position != ec - side->slaves) {
            return;
        }
        size += ec_sm_default_length(&ec->slave->layout, ec->slave->context.od, EC_SM_INPUTS);
    }
    if (size != datagram->size || datagram->counter != side->count) {
        return;
    }
    size = 0;
    EACH_SLAVE (ec, side) {
        ec->where.inputs = (int64_t)(datagram->target + size);
        size += ec_sm_default_length(&ec->slave->layout, ec->slave->context.od, EC_SM_INPUTS);
    }
}

static void take_logical(struct ec_replay *side, const struct ec_datagram *datagram)
{
    bool is_mapped = true, is_complete = is_all_modelled(side), is_settled = true, taken = false;
    unsigned counter = 0;

    if (is_complete && datagram->reads) {
        guess_inputs(side, datagram);
    }
    EACH_SLAVE (ec, side) {
        ec_inputs_infer(ec, datagram);
        counter += is_reached(side, ec) ? ec_compared_run(ec, datagram, false) : 0;
        is_mapped &= ec->written[EC_REG_FMMU] || ec->where.inputs != NOT_GIVEN;
        is_complete &= ec->written[EC_REG_FMMU];
        is_settled &= ec_compared_state_is_settled(ec) && ec->state.known;
    }
    EACH_SLAVE (ec, side) {
        taken |= is_reached(side, ec) && datagram->reads &&
                 ec_inputs_compare(ec, datagram, is_complete && counter == datagram->counter);
    }
    /* Other slaves can only add to the counter. */
    if (is_settled && (is_complete || datagram->counter < counter)) {
        compare_shared_counter(side, datagram, counter);
    } else if (!taken) {
        side->differences->omitted[!is_mapped && datagram->counter > 0 ? OMIT_UNMAPPED
                                   : is_all_modelled(side)             ? OMIT_TIMING
                                                                       : OMIT_OTHER_SLAVES]++;
    }
}

void ec_replay_take(struct ec_replay *side, struct recorded_frame *frame)
{
    struct ec_returned_frames *returns = &side->returns;

    if (!ec_returned_frames_take(returns, frame, side->differences->now.time_ns)) {
        return;
    }
    side->differences->now.time_ns = returns->time_ns;
    EACH_SLAVE (ec, side) {
        ec_compared_advance(ec);
    }
    for (size_t i = 0; i < returns->count; i++) {
        const struct ec_datagram *datagram = &returns->datagrams[i];

        if (datagram->addressing == EC_BY_LOGICAL_ADDRESS) {
            take_logical(side, datagram);
        } else if (datagram->addressing != EC_TO_ALL) {
            take_addressed(side, datagram);
        } else if (side->count == 1 && is_all_modelled(side)) {
            ec_compared_take(side->slaves, datagram);
        } else {
            take_broadcast(side, datagram);
        }
    }
}

void ec_replay_finish(struct ec_replay *side)
{
    EACH_SLAVE (ec, side) {
        ec_compared_finish(ec);
    }
    side->differences->omitted[OMIT_LOST] += ec_returned_frames_lost(&side->returns);
    side->differences->omitted[OMIT_FOREIGN] += side->returns.unusable;
}
