/* Finds a slave's inputs in a datagram, by the FMMUs that the master has set up. */
#include "protocols/ethercat/esc/sync_manager.h"
#include "sim/commands/replay/ec_compared_device.h"

enum {
    MAILBOX_FULL_BIT = 8 * (EC_REG_SM + EC_SM_SIZE + EC_SM_STATUS) + 3,
    FMMU_READS_AND_ACTIVE = 0x010100 /* from the physical bit on */
};

void ec_inputs_infer(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    const uint64_t address = (uint64_t)ec->location.inputs;

    if (ec->location.inputs == NOT_GIVEN || ec->written[EC_REG_FMMU] || datagram->counter == 0 ||
        address - datagram->target >= datagram->size) {
        return;
    }
    ec_compared_state_infer(ec, EC_OP);
    if (ec->slave->has_active_inputs && !ec->slave->esc.fmmus[0].reads) {
        const uint64_t start = esc_sm_setup(&ec->slave->esc, EC_SM_INPUTS).start;

        ec_compared_write(ec, EC_REG_FMMU,
                          address | (uint64_t)ec->slave->assignment.sms[EC_SM_INPUTS].size << 32 |
                              UINT64_C(7) << 56,
                          8);
        ec_compared_write(ec, EC_REG_FMMU + EC_FMMU_PHYSICAL,
                          start | (uint64_t)FMMU_READS_AND_ACTIVE << 16, 5);
    }
}

/* The bit offset in the datagram to which the FMMUs map those memory bits, or SIZE_MAX. */
static size_t find_bits(const struct esc *esc, const struct ec_datagram *datagram,
                        uint64_t first_bit, size_t count)
{
    for (const struct esc_fmmu *fmmu = esc->fmmus; fmmu < esc->fmmus + EC_FMMU_COUNT; fmmu++) {
        const uint64_t logical_bit = fmmu->first_bit + first_bit - fmmu->physical_bit;
        const uint64_t data_bit = 8 * (uint64_t)datagram->target;

        if (fmmu->reads && first_bit >= fmmu->physical_bit &&
            logical_bit + count <= fmmu->end_bit && logical_bit >= data_bit &&
            logical_bit + count <= data_bit + 8 * datagram->size) {
            return logical_bit - data_bit;
        }
    }
    return SIZE_MAX;
}

static bool is_all_zero(const uint8_t *bytes, size_t size)
{
    while (size > 0 && bytes[size - 1] == 0) {
        size--;
    }
    return size == 0;
}

static struct pdo_layout inputs_of(const struct ec_slave *slave)
{
    struct pdo_layout layout = {0};

    if (slave->assignment.inputs) {
        pdo_layout_read(&layout, slave->context.od, slave->inputs.assigned_pdo);
    }
    return layout;
}

bool ec_inputs_compare(struct ec_compared_device *ec, const struct ec_datagram *datagram,
                       bool trusted)
{
    struct esc *esc = &ec->slave->esc;
    const struct pdo_layout layout = inputs_of(ec->slave);
    const size_t flag = find_bits(esc, datagram, MAILBOX_FULL_BIT, 1);
    const size_t bit = find_bits(esc, datagram, 8 * (uint64_t)esc_sm_setup(esc, EC_SM_INPUTS).start,
                                 8 * layout.size);

    if (flag != SIZE_MAX && datagram->counter > 0 && !(datagram->data[flag / 8] >> flag % 8 & 1)) {
        ec->mailbox.empty_ns = replay_now(ec->dut);
    }
    if (bit % 8 != 0 || layout.size == 0 || !ec->slave->has_active_inputs) {
        return false;
    }

    /* A low working counter does not show which slave is missing, but inputs of 0 suggest it. */
    const bool is_doubtful =
        !ec_compared_state_is_settled(ec) || datagram->counter < ec->max_working_counter;

    if (datagram->counter == 0 ||
        (!trusted && is_doubtful && is_all_zero(datagram->data + bit / 8, layout.size))) {
        note_omission(ec->dut, OMIT_TIMING);
    } else {
        objects_compare_pdo(ec->dut, &layout, datagram->data + bit / 8, ec->answer + bit / 8);
    }
    ec->max_working_counter = (unsigned)max_i64(ec->max_working_counter, datagram->counter);
    return true;
}

bool ec_inputs_compare_physical(struct ec_compared_device *ec, const struct ec_datagram *datagram)
{
    const struct pdo_layout layout = inputs_of(ec->slave);
    const bool holds_inputs =
        ec->slave->has_active_inputs && layout.size > 0 &&
        datagram->address == esc_sm_setup(&ec->slave->esc, EC_SM_INPUTS).start &&
        datagram->size >= layout.size;

    if (holds_inputs) {
        objects_compare_pdo(ec->dut, &layout, datagram->data, ec->answer);
    }
    return holds_inputs;
}
