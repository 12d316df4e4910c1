/* A master that does not wait for the SII, a state, the boot or a store. Polling and repeating are
 * correct, so an early read or request counts only if the master does not repeat it. */
#include "sim/audit/device_audit.h"

/* TwinCAT polls the SII data for 100 ms. */
#define SII_REREAD_POLLS 5

/* The longest usual timeout of a state change, after which a master would try again. */
#define REPEAT_POLLS (10 * POLLS_PER_SECOND)

static bool is_booting(const struct device *device)
{
    return device->slave
               ? device->slave->request.booting
               : device->node->state == CO_BOOTING && device->node->boot_up_ns != TIME_NEVER;
}

/* NMT has no object, so its finding names none. */
static struct finding_details lost_request_finding(const struct device *device)
{
    return (struct finding_details){
        FINDING_REQUEST_DURING_BOOT, {device->slave ? OBJECT(EC_REG_AL_CONTROL) : 0}, {0}};
}

static void note_lost_request(struct device_audit *audited, unsigned request)
{
    const bool counts = request != 0 && !audit_is_suppressed(audited, FINDING_REQUEST_DURING_BOOT);

    audited->waiting.lost_request = counts ? request : 0;
    audited->streaks[FINDING_REQUEST_DURING_BOOT] = 0;
}

static void check_store_is_done(struct device_audit *audited)
{
    const int64_t remaining_ns = audited->device->nvm.busy_until_ns - audited->audit->now_ns;

    if (remaining_ns > 0) {
        audit_report(audited, (struct finding_details){
                                  FINDING_RESET_DURING_STORE, {OBJECT(0x1010)}, {remaining_ns}});
    }
}

static void check_sii(struct device_audit *audited, bool is_poll)
{
    const struct esc_sii *sii = &audited->device->slave->esc.sii;
    const struct finding_details details = {
        FINDING_SII_READ_WHILE_BUSY,
        {OBJECT(EC_REG_SII_DATA), OBJECT(EC_REG_SII_CONTROL)},
        {sii->uncorrected_reads != audited->waiting.uncorrected_sii_reads ? sii->uncorrected_word
                                                                          : sii->stale_word}};

    if (sii->uncorrected_reads != audited->waiting.uncorrected_sii_reads) {
        audited->waiting.uncorrected_sii_reads = sii->uncorrected_reads;
        audit_report(audited, details);
    }
    if (is_poll) {
        audit_report_if_persistent(
            audited, sii->last_read_was_stale && audited->audit->now_ns > sii->done_ns,
            SII_REREAD_POLLS, details);
    }
}

/* The state to which the firmware is changing, or will change after its boot; or 0. */
static unsigned pending_state(const struct ec_slave *slave)
{
    const unsigned latched = slave->esc.memory[EC_REG_AL_CONTROL] & EC_STATE_MASK;

    if (slave->request.booting) {
        return slave->esc.al_control_unread && latched != EC_INIT ? latched : 0;
    }
    return slave->request.due_ns != TIME_NEVER ? slave->request.control & EC_STATE_MASK : 0;
}

static void note_al_request(struct device_audit *audited, unsigned state)
{
    const struct ec_slave *slave = audited->device->slave;
    struct waiting_audit *waiting = &audited->waiting;
    const unsigned pending = pending_state(slave);
    const bool skips_pending = pending != 0 && state > pending;
    const bool skips_lost =
        waiting->lost_request != 0 && state > waiting->lost_request && state != EC_BOOT;
    const bool is_lost = slave->request.booting && slave->esc.al_control_unread &&
                         state != EC_INIT && state != pending;

    check_sii(audited, false);
    if (skips_lost) {
        audit_report(audited, lost_request_finding(audited->device));
    } else if (skips_pending) {
        audit_report(audited,
                     (struct finding_details){FINDING_STATE_NOT_AWAITED,
                                              {OBJECT(EC_REG_AL_CONTROL), OBJECT(EC_REG_AL_STATUS)},
                                              {state, pending}});
    } else if (state == EC_INIT) {
        check_store_is_done(audited);
    }
    waiting->explains_refusal =
        skips_lost || skips_pending || (waiting->explains_refusal && state == pending);
    note_lost_request(audited, is_lost && !waiting->explains_refusal ? state : 0);
}

static void note_nmt_command(struct device_audit *audited, unsigned command)
{
    if (command == CO_NMT_RESET_NODE || command == CO_NMT_RESET_COMMUNICATION) {
        check_store_is_done(audited);
    }
    note_lost_request(audited,
                      is_booting(audited->device) && command == CO_NMT_START ? command : 0);
}

void waiting_note_event(struct device_audit *audited, const struct event *event)
{
    const int64_t cut_short_ns = audited->device->nvm.cut_short_ns;

    if (event->kind == EVENT_AL_REQUEST) {
        note_al_request(audited, event->subject & EC_STATE_MASK);
    } else if (event->kind == EVENT_NMT_COMMAND) {
        note_nmt_command(audited, event->subject);
    } else if (event_is_request(event)) {
        audited->streaks[FINDING_REQUEST_DURING_BOOT] = 0; /* the master is still configuring */
    } else if (event->kind == EVENT_POWER) {
        note_lost_request(audited, 0);
        if (!event->subject && cut_short_ns > 0) {
            audit_report(audited, (struct finding_details){FINDING_POWER_CUT_DURING_STORE,
                                                           {OBJECT(0x1010)},
                                                           {cut_short_ns}});
        }
    }
}

bool waiting_needs_polls(const struct device_audit *audited)
{
    const struct ec_slave *slave = audited->device->slave;

    return audited->waiting.lost_request != 0 || (slave && slave->esc.sii.read_ns > 0);
}

void waiting_poll(struct device_audit *audited)
{
    const struct device *device = audited->device;

    if (device->slave && device->slave->esc.sii.read_ns > 0) {
        check_sii(audited, true);
    }
    if (audited->waiting.lost_request == 0 || is_booting(device)) {
        return;
    }
    if (audit_device_is_running(audited)) {
        note_lost_request(audited, 0);
    } else if (++audited->streaks[FINDING_REQUEST_DURING_BOOT] > REPEAT_POLLS) {
        audit_report(audited, lost_request_finding(device));
        note_lost_request(audited, 0);
    }
}
