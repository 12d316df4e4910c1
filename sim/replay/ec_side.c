#include "sim/replay/ec_side.h"

#include "protocols/ethercat/sii.h"

#define EACH_SLAVE(ec, side)                                                                       \
    for (struct ec_subject * (ec) = (side)->slaves; (ec) < (side)->slaves + (side)->count; (ec)++)

void ec_side_survey(struct ec_side *side, struct recorded *frame)
{
    if (ec_returns_take(&side->returns, frame, 0)) {
        ec_survey_take(&side->survey, &side->returns);
    }
}

/* Whether every slave that the frame passed has a model. */
static bool is_all_modelled(const struct ec_side *side)
{
    return side->count == side->survey.slave_count && side->count == side->returns.slave_count;
}

static bool is_reached(const struct ec_side *side, const struct ec_subject *ec)
{
    return side->returns.slave_count == 0 ||
           ec->where.position < (int64_t)side->returns.slave_count;
}

/* A shared working counter does not show which slave differs. */
static void compare_shared_counter(struct ec_side *side, const struct ec_datagram *datagram,
                                   unsigned modelled)
{
    EACH_SLAVE(ec, side)
    {
        ec->subject->compared[COMPARED_COUNTERS]++;
    }
    if (datagram->counter == modelled) {
        return;
    }

    struct difference difference = {
        .device = side->count > 1 ? "all slaves" : side->slaves->subject->device->config.name,
        .place = side->tally->now};

    snprintf(difference.topic, VALUE_TEXT, "working counter of %s",
             datagram->addressing == EC_TO_ALL
                 ? phrase_of("a broadcast to %s", ec_register_name(datagram->address).text).text
                 : phrase_of("the process data at %08Xh", datagram->target).text);
    snprintf(difference.recorded, VALUE_TEXT, "%u", datagram->counter);
    snprintf(difference.modelled, VALUE_TEXT, "%u", modelled);
    tally_add(side->tally, &difference);
}

static void take_broadcast(struct ec_side *side, const struct ec_datagram *datagram)
{
    const uint8_t *status = datagram->reads ? ec_bytes_at(datagram, EC_REG_AL_STATUS, 1) : NULL;
    /* A broadcast read ORs the slaves' values, so a single set bit is the state of all slaves. */
    const bool is_common = status && __builtin_popcount(*status) == 1 &&
                           datagram->counter == side->returns.slave_count;
    unsigned counter = 0;

    EACH_SLAVE(ec, side)
    {
        if (is_reached(side, ec)) {
            counter += ec_subject_run(ec, datagram, false);
        }
        if (is_reached(side, ec) && !datagram->reads) {
            ec_sii_take(ec, datagram);
        }
        if (is_reached(side, ec) && is_common) {
            ec_state_compare(ec, status, NULL);
        }
    }
    if (is_all_modelled(side) && datagram->address != EC_REG_AL_CONTROL) {
        compare_shared_counter(side, datagram, counter);
    }
    if (!is_common && (datagram->reads || !is_all_modelled(side))) {
        side->tally->omitted[OMIT_OTHER_SLAVES]++;
    }
}

static void take_addressed(struct ec_side *side, const struct ec_datagram *datagram)
{
    bool taken = false;

    EACH_SLAVE(ec, side)
    {
        if (!is_reached(side, ec)) {
            ec->absent = true;
            ec->state.known = false;
        }
        if (ec_subject_is_addressed(ec, datagram)) {
            ec_subject_take(ec, datagram);
            taken = true;
        } else if (datagram->others_write && datagram->counter > 0) {
            ec_subject_run(ec, datagram, true);
        }
    }
    side->tally->omitted[OMIT_OTHER_SLAVES] += !taken;
}

/* Without a captured start-up, assume cable order if the inputs fill the datagram exactly. */
static void guess_inputs(struct ec_side *side, const struct ec_datagram *datagram)
{
    size_t size = 0;

    EACH_SLAVE(ec, side)
    {
        if (ec->where.inputs != UNCHOSEN || ec->written[EC_REG_FMMU] ||
            ec->where.position != ec - side->slaves) {
            return;
        }
        size += ec_sm_default_length(&ec->slave->layout, ec->slave->context.od, EC_SM_INPUTS);
    }
    if (size != datagram->size || datagram->counter != side->count) {
        return;
    }
    size = 0;
    EACH_SLAVE(ec, side)
    {
        ec->where.inputs = (int64_t)(datagram->target + size);
        size += ec_sm_default_length(&ec->slave->layout, ec->slave->context.od, EC_SM_INPUTS);
    }
}

static void take_logical(struct ec_side *side, const struct ec_datagram *datagram)
{
    bool is_mapped = true, is_complete = is_all_modelled(side), is_settled = true, taken = false;
    unsigned counter = 0;

    if (is_complete && datagram->reads) {
        guess_inputs(side, datagram);
    }
    EACH_SLAVE(ec, side)
    {
        ec_inputs_infer(ec, datagram);
        counter += is_reached(side, ec) ? ec_subject_run(ec, datagram, false) : 0;
        is_mapped &= ec->written[EC_REG_FMMU] || ec->where.inputs != UNCHOSEN;
        is_complete &= ec->written[EC_REG_FMMU];
        is_settled &= ec_state_is_settled(ec) && ec->state.known;
    }
    EACH_SLAVE(ec, side)
    {
        taken |= is_reached(side, ec) && datagram->reads &&
                 ec_inputs_compare(ec, datagram, is_complete && counter == datagram->counter);
    }
    /* Other slaves can only add to the counter. */
    if (is_settled && (is_complete || datagram->counter < counter)) {
        compare_shared_counter(side, datagram, counter);
    } else if (!taken) {
        side->tally->omitted[!is_mapped && datagram->counter > 0 ? OMIT_UNMAPPED
                             : is_all_modelled(side)             ? OMIT_TIMING
                                                                 : OMIT_OTHER_SLAVES]++;
    }
}

void ec_side_take(struct ec_side *side, struct recorded *frame)
{
    struct ec_returns *returns = &side->returns;

    if (!ec_returns_take(returns, frame, side->tally->now.time_ns)) {
        return;
    }
    side->tally->now.time_ns = returns->time_ns;
    EACH_SLAVE(ec, side)
    {
        ec_subject_advance(ec);
    }
    for (size_t i = 0; i < returns->count; i++) {
        const struct ec_datagram *datagram = &returns->datagrams[i];

        if (datagram->addressing == EC_BY_LOGICAL_ADDRESS) {
            take_logical(side, datagram);
        } else if (datagram->addressing != EC_TO_ALL) {
            take_addressed(side, datagram);
        } else if (side->count == 1 && is_all_modelled(side)) {
            ec_subject_take(side->slaves, datagram);
        } else {
            take_broadcast(side, datagram);
        }
    }
}

void ec_side_finish(struct ec_side *side)
{
    EACH_SLAVE(ec, side)
    {
        ec_subject_finish(ec);
    }
    side->tally->omitted[OMIT_LOST] += ec_returns_lost(&side->returns);
    side->tally->omitted[OMIT_FOREIGN] += side->returns.unusable;
}
