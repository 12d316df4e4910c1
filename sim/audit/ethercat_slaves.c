/* An EtherCAT slave's states, cycle and mailbox. */
#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/ethercat/slave/state_machine.h"
#include "sim/audit/device_audit.h"

/* Longer than the burst with which a late master or host catches up. */
#define CYCLE_POLLS 3

/* The codes of a step that is not allowed, or for which the master's setup does not fit. */
static bool is_request_error(unsigned code)
{
    static const uint16_t codes[] = {
        EC_AL_INVALID_CHANGE, EC_AL_UNKNOWN_STATE, EC_AL_NO_BOOT, EC_AL_BOOT_MAILBOX,
        EC_AL_MAILBOX,        EC_AL_OUTPUTS,       EC_AL_INPUTS,  EC_AL_INPUT_MAPPING,
        EC_AL_OUTPUT_MAPPING, EC_AL_DC_SETUP};
    bool found = false;

    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        found |= codes[i] == code;
    }
    return found;
}

static void report_refusal(struct device_audit *audited, unsigned requested, unsigned code)
{
    struct ec_slave *slave = audited->device->slave;
    struct ec_sm_refusal sm = {0};
    const bool is_about_sm = ec_state_find_wrong_sm(&slave->inputs, code, &sm);

    audit_report(audited,
                 (struct finding_details){
                     FINDING_STATE_REFUSED,
                     {OBJECT(EC_REG_AL_CONTROL), OBJECT(EC_REG_AL_CODE)},
                     {requested, slave->state,
                      code, [REFUSED_SM] = is_about_sm ? (int64_t)sm.number : NO_SYNC_MANAGER,
                      sm.fault, esc_sm_setup(&slave->esc, sm.number).length, sm.expected_length}});
}

/* The slave still has its old state when it sends EVENT_AL_STATE. */
void slave_note_event(struct device_audit *audited, const struct event *event)
{
    const struct ec_slave *slave = audited->device->slave;
    const unsigned requested =
        (event->kind == EVENT_AL_REQUEST ? event->subject : slave->request.control) & EC_STATE_MASK;

    if (event->kind == EVENT_AL_REQUEST) {
        if ((requested == EC_SAFEOP || requested == EC_OP) && requested > slave->state) {
            writes_note_progress(audited);
        }
    } else if (event->kind == EVENT_AL_STATE && event->time_ns == slave->request.acted_ns &&
               requested != slave->state && is_request_error(event->detail) &&
               !audited->waiting.explains_refusal) {
        report_refusal(audited, requested, event->detail);
    }
}

/* In SM mode the mean and the latest cycle must agree, with some slack for the master's timer. */
static void check_cycle(struct device_audit *audited, int64_t mean_ns)
{
    const struct ec_slave *slave = audited->device->slave;
    const struct audit_rules *audit_rules = audit_rules_of(audited->device);
    const bool exact = ec_process_data_uses_sync0(&slave->inputs);
    const int64_t latest_ns = exact ? mean_ns : slave->inputs.cycle_ns;
    const int64_t min_ns = slave->inputs.min_cycle_ns;
    const int64_t max_ns =
        audit_rules->max_cycle_ns ? audit_rules->max_cycle_ns(audited->device) : TIME_NEVER;
    const bool too_short = max_i64(mean_ns, latest_ns) < min_ns - (exact ? 0 : min_ns / 50);
    const bool too_long = min_i64(mean_ns, latest_ns) - (exact ? 0 : max_ns / 19) > max_ns;
    const uint32_t cycle = exact ? OBJECT(EC_REG_SYNC0_CYCLE) : OD_ADDRESS(0x1C33, 2);
    const unsigned polls = exact ? 1 : CYCLE_POLLS;

    audit_report_if_persistent(
        audited, too_short, polls,
        (struct finding_details){FINDING_CYCLE_TOO_SHORT, {cycle}, {mean_ns, min_ns}});
    /* Masters may run a slow cycle in SAFEOP. */
    audit_report_if_persistent(
        audited, too_long && (exact || slave->state == EC_OP), polls,
        (struct finding_details){FINDING_CYCLE_TOO_LONG, {cycle}, {mean_ns, max_ns}});
}

/* Returns whether the master has read the inputs since the last poll. */
static bool poll_cycle(struct device_audit *audited)
{
    const struct ec_slave *slave = audited->device->slave;
    const struct esc_sync0 *sync0 = &slave->esc.sync0;
    const int64_t read_ns = slave->inputs.read_ns;
    struct slave_audit *seen = &audited->slave;
    const bool is_read = slave->inputs.reads > seen->reads;
    const bool uses_sync0 = ec_process_data_uses_sync0(&slave->inputs);

    if (!slave->has_active_inputs) {
        audited->streaks[FINDING_CYCLE_TOO_SHORT] = 0;
        audited->streaks[FINDING_CYCLE_TOO_LONG] = 0;
    } else if (uses_sync0 && sync0->period_ns > 0) {
        check_cycle(audited, sync0->period_ns);
    } else if (!uses_sync0 && is_read && seen->reads > 0) {
        check_cycle(audited,
                    (read_ns - seen->read_ns) / (int64_t)(slave->inputs.reads - seen->reads));
    }
    seen->reads = slave->inputs.reads;
    seen->read_ns = read_ns;
    return is_read;
}

/* The next emergency that the master would get, or NULL. */
static const uint8_t *waiting_emergency(const struct ec_slave *slave)
{
    const struct ec_mailbox *mailbox = &slave->mailbox;
    const uint8_t *body = mailbox->posted.bytes + EC_MAILBOX_HEADER;

    if (slave->state == EC_INIT || slave->state == EC_BOOT) {
        return NULL;
    }
    if (mailbox->posted.size > 0 && (body[-1] & 0x0F) == EC_MAILBOX_COE &&
        get_le16(body) >> 12 == EC_COE_EMERGENCY) {
        return body + EC_COE_HEADER;
    }
    return mailbox->emergency_count > 0 ? mailbox->emergencies[0] : NULL;
}

static void poll_mailbox(struct device_audit *audited)
{
    const struct ec_slave *slave = audited->device->slave;
    const uint8_t *emergency = waiting_emergency(slave);

    audit_report_if_persistent(
        audited, emergency && slave->mailbox.counter == audited->slave.mailbox_counter,
        POLLS_PER_SECOND,
        (struct finding_details){FINDING_EMERGENCY_UNREAD,
                                 {OBJECT(EC_REG_SM + EC_SM_SIZE + EC_SM_STATUS)},
                                 {emergency ? get_le16(emergency) : 0}});
    audited->slave.mailbox_counter = slave->mailbox.counter;
}

void slave_poll(struct device_audit *audited, enum reference *reference)
{
    const struct ec_slave *slave = audited->device->slave;

    clock_poll(audited, poll_cycle(audited), reference);

    /* Count only the time in which a master sends frames. */
    if (ec_slave_last_frame_ns(slave) != audited->slave.frame_ns) {
        audited->slave.frame_ns = ec_slave_last_frame_ns(slave);
        poll_mailbox(audited);
        writes_poll(audited);
    }
}
