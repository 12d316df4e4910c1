/* Compares the AL status. After a difference, the model is forced into the recorded state, so that
 * one difference does not cause many more. */
#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/ethercat/slave/state_machine.h"
#include "sim/commands/replay/ec_compared_device.h"
#include "sim/commands/replay/motion_trace.h"

/* If the master gives up after at least this time, a slave still in the old state differs. */
#define TRANSITION_TIMEOUT_NS (500 * NS_PER_MS)
#define MAX_TRANSITION_NS (10 * NS_PER_S)

enum {
    STATUS_MASK = EC_STATE_MASK | EC_STATE_ERROR,
    MAX_STEPS = 6
};

static unsigned model_status(const struct ec_compared_device *ec)
{
    return ec->slave->esc.memory[EC_REG_AL_STATUS] & STATUS_MASK;
}

static struct phrase status_phrase(unsigned status, const uint8_t *code)
{
    const bool has_name =
        __builtin_popcount(status & EC_STATE_MASK) == 1 || (status & EC_STATE_MASK) == EC_BOOT;
    const struct phrase name =
        has_name ? phrase_of("%s", ec_state_name(status)) : phrase_of("%02Xh", status);

    if (!(status & EC_STATE_ERROR)) {
        return name;
    }
    return code ? phrase_of("%s with an error, AL status code %04Xh", name.text, get_le16(code))
                : phrase_of("%s with an error", name.text);
}

static void report(struct ec_compared_device *ec, const struct capture_position *place,
                   unsigned status, const uint8_t *code)
{
    const struct phrase modelled =
        status_phrase(model_status(ec), ec->slave->esc.memory + EC_REG_AL_CODE);

    note_difference_at(ec->dut, place,
                       phrase_of("%s, found as %s", ec_register_name(EC_REG_AL_STATUS).text,
                                 status_phrase(status, NULL).text),
                       status_phrase(status, code), modelled);
}

static void set_up_sm(struct ec_compared_device *ec, unsigned number, unsigned start,
                      unsigned length)
{
    const unsigned address = EC_REG_SM + number * EC_SM_SIZE;

    ec_compared_write(ec, address + EC_SM_ACTIVATE, 0, 1);
    ec_compared_write(ec, address,
                      start | length << 16 | (uint64_t)ec->slave->layout.sms[number].control << 32 |
                          (uint64_t)(length > 0) << 48,
                      EC_SM_ACTIVATE + 1);
}

/* Accepts the mailbox sizes that the master set. If it set them before the capture, uses defaults.
 */
static void set_up_mailboxes(struct ec_compared_device *ec)
{
    for (unsigned number = EC_SM_MAILBOX_OUT; number <= EC_SM_MAILBOX_IN; number++) {
        struct ec_sm_layout *layout = &ec->slave->layout.sms[number];
        const struct esc_sm_setup setup = esc_sm_setup(&ec->slave->esc, number);

        if (setup.enabled && setup.length >= EC_MIN_MAILBOX && setup.length <= EC_MAX_MAILBOX) {
            layout->length = (uint16_t)setup.length;
        } else {
            set_up_sm(ec, number, layout->start, layout->length);
        }
    }
}

static void set_up_process_data(struct ec_compared_device *ec)
{
    set_up_sm(ec, EC_SM_OUTPUTS, 0, 0);
    set_up_sm(ec, EC_SM_INPUTS, ec->slave->layout.sms[EC_SM_INPUTS].start,
              ec->slave->assignment.sms[EC_SM_INPUTS].size);
}

static unsigned step_towards(unsigned state, unsigned target)
{
    if (state == EC_BOOT || target == EC_BOOT) {
        return state == EC_INIT || state == target ? target : EC_INIT;
    }
    return target <= state ? target : state << 1;
}

static void force_model_state(struct ec_compared_device *ec, unsigned status, const uint8_t *code)
{
    struct ec_slave *slave = ec->slave;
    const unsigned target = status & EC_STATE_MASK;

    for (unsigned steps = 0; steps < MAX_STEPS && model_status(ec) != target; steps++) {
        const unsigned status_code = get_le16(slave->esc.memory + EC_REG_AL_CODE);

        if (slave->state == EC_INIT && target != EC_INIT) {
            set_up_mailboxes(ec);
        } else if (target > slave->state &&
                   (status_code == EC_AL_OUTPUTS || status_code == EC_AL_INPUTS)) {
            set_up_process_data(ec);
        }
        ec_compared_write(ec, EC_REG_AL_CONTROL,
                          step_towards(slave->state, target) | EC_STATE_ERROR, 2);
    }
    if (status & EC_STATE_ERROR) {
        ec_slave_local_error(slave, slave->state,
                             code && get_le16(code) ? get_le16(code) : EC_AL_UNSPECIFIED,
                             replay_now(ec->dut));
    }
    ec->state.knows_code = false;

    /* Ignore the emergencies that these forced transitions cause. */
    const size_t message_count = ec->mailbox.messages.count;

    ec_compared_mailbox_collect(ec);
    ec->mailbox.messages.count = min_size(ec->mailbox.messages.count, message_count);
}

void ec_compared_state_close(struct ec_compared_device *ec)
{
    struct ec_state_comparison *tracked = &ec->state;

    if (tracked->lagging != 0 && tracked->known &&
        tracked->lagging_place.time_ns - tracked->requested_ns >= TRANSITION_TIMEOUT_NS) {
        ec->dut->compared[COMPARED_STATES]++;
        report(ec, &tracked->lagging_place, tracked->lagging, NULL);
    }
    tracked->lagging = 0;
}

void ec_compared_state_note_request(struct ec_compared_device *ec, unsigned control)
{
    struct ec_state_comparison *tracked = &ec->state;
    const unsigned status = model_status(ec);

    if ((control & EC_STATE_MASK) != tracked->requested || tracked->earlier == 0) {
        ec_compared_state_close(ec);
        tracked->requested = control & EC_STATE_MASK;
        tracked->requested_ns = replay_now(ec->dut);
    }
    tracked->earlier |= 1U << status | 1U << (status & EC_STATE_MASK);
    tracked->knows_code = true;
    if (!tracked->known && tracked->requested == EC_INIT) {
        tracked->known = true;
        tracked->earlier = UINT32_MAX;
    }
    motion_expect_jump(ec->dut->motion, 0, replay_now(ec->dut));
}

bool ec_compared_state_is_settled(const struct ec_compared_device *ec)
{
    return ec->state.earlier == 0 ||
           replay_now(ec->dut) - ec->state.requested_ns > MAX_TRANSITION_NS;
}

void ec_compared_state_infer(struct ec_compared_device *ec, enum ec_state state)
{
    if (!ec->state.known && ec->slave->state < state && ec->state.earlier == 0) {
        ec->dut->mid_run = true;
        force_model_state(ec, state, NULL);
    }
}

static void adopt_status(struct ec_compared_device *ec, unsigned status, const uint8_t *code)
{
    struct ec_state_comparison *tracked = &ec->state;

    note_omission(ec->dut, OMIT_EARLIER);
    if (status != model_status(ec) && !ec_compared_state_is_settled(ec) &&
        (status & EC_STATE_MASK) != tracked->requested && !(status & EC_STATE_ERROR)) {
        return; /* the transition is still in progress */
    }
    if (status != model_status(ec)) {
        ec->dut->mid_run = true;
        force_model_state(ec, status, code);
    }
    *tracked = (struct ec_state_comparison){.known = true};
}

/* Returns whether the two agree. */
static bool compare_status(struct ec_compared_device *ec, unsigned status, const uint8_t *code)
{
    struct ec_state_comparison *tracked = &ec->state;
    const bool same = status == model_status(ec);

    if (!tracked->known) {
        adopt_status(ec, status, code);
        return false;
    }
    if (!same && tracked->earlier >> status & 1 && !ec_compared_state_is_settled(ec)) {
        note_omission(ec->dut, OMIT_TIMING);
        tracked->lagging = status;
        tracked->lagging_place = ec->dut->differences->now;
        return false;
    }
    ec->dut->compared[COMPARED_STATES]++;
    tracked->earlier = 0;
    tracked->lagging = 0;
    if (!same) {
        report(ec, &ec->dut->differences->now, status, code);
        force_model_state(ec, status, code);
    }
    return same;
}

void ec_compared_state_check(struct ec_compared_device *ec, const uint8_t *status,
                             const uint8_t *code)
{
    const uint8_t *modelled = ec->slave->esc.memory + EC_REG_AL_CODE;
    const bool agreed = status ? compare_status(ec, *status & STATUS_MASK, code)
                               : ec->state.known && ec_compared_state_is_settled(ec);

    /* Without the error bit the code has no meaning, and slaves differ in when they clear it. */
    if (!code || !agreed || !ec->slave->error || !ec->state.knows_code) {
        return;
    }
    ec->dut->compared[COMPARED_REGISTERS]++;
    if (get_le16(code) != get_le16(modelled)) {
        note_difference(ec->dut, ec_register_name(EC_REG_AL_CODE), phrase_of_number(code, 2),
                        phrase_of_number(modelled, 2));
    }
}
