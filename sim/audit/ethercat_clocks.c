/* Distributed clocks: the start of SYNC0, and the compensation of drift. */
#include "sim/audit/device_audit.h"

/* A start time further ahead than half of the clock's range is one that has passed. */
static bool has_missed_start(const struct esc *esc, int64_t now_ns)
{
    const bool is_wide =
        esc->has_64_bit_clock && !(esc->memory[EC_REG_SYNC_ACTIVATE] & EC_SYNC_EXTEND_START_TIME);

    return esc->sync0.running && esc->sync0.first_local_ns - ec_clock_local(&esc->clock, now_ns) >
                                     (is_wide ? INT64_MAX / 4 : INT32_MAX);
}

static void check_sync0_start(struct device_audit *audited)
{
    const struct esc *esc = &audited->device->slave->esc;
    const bool missed = has_missed_start(esc, audited->audit->now_ns);

    /* A start stays missed after the suppression has ended. */
    if (missed && audit_is_suppressed(audited, FINDING_SYNC0_START_PASSED)) {
        audited->slave.suppressed_sync0_series = esc->sync0.starts;
    }
    /* One poll may fall between the writes that set SYNC0 up. */
    audit_report_if_persistent(
        audited, missed && esc->sync0.starts != audited->slave.suppressed_sync0_series, 2,
        (struct finding_details){FINDING_SYNC0_START_PASSED,
                                 {OBJECT(EC_REG_SYNC_START)},
                                 {esc->has_64_bit_clock ? 64 : 32}});
}

/* The first clock that the master reads is the reference. All others must be written. */
void clock_poll(struct device_audit *audited, bool is_read, enum reference *reference)
{
    const struct ec_slave *slave = audited->device->slave;
    const uint64_t system_time = get_le(slave->esc.memory + EC_REG_SYSTEM_TIME, 8);
    struct slave_audit *seen = &audited->slave;
    const bool is_reference = *reference != REFERENCE_SEEN && system_time != seen->system_time;
    const bool drifts = slave->state == EC_OP && slave->esc.sync0.running && !is_reference &&
                        *reference != REFERENCE_LOST &&
                        slave->esc.clock.base_ns == seen->compared_ns;

    if (is_reference) {
        *reference = REFERENCE_SEEN;
    } else if (*reference == REFERENCE_UNSEEN && slave->state == EC_INIT) {
        *reference = REFERENCE_LOST;
    }
    seen->system_time = system_time;
    seen->compared_ns = slave->esc.clock.base_ns;
    check_sync0_start(audited);
    if (is_read || !drifts) {
        audit_report_if_persistent(audited, drifts, POLLS_PER_SECOND,
                                   (struct finding_details){FINDING_NO_DRIFT_COMPENSATION,
                                                            {OBJECT(EC_REG_SYSTEM_TIME)},
                                                            {0}});
    }
}
