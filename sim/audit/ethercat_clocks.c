/* Distributed clocks: the start and the phase of SYNC0, the offset, and the compensation of drift.
 */
#include <stdlib.h>

#include "protocols/ethercat/esc/distributed_clock.h"
#include "sim/audit/device_audit.h"

/* Masters start SYNC0 about 100 ms ahead. A wrong epoch is years off. */
#define FAR_AHEAD_NS (60 * NS_PER_S)

/* IgH leaves an offset of up to 1 ms to the drift compensation. */
#define CLOCK_WINDOW_NS (10 * NS_PER_MS)

/* A master may set SYNC0 up before the slave has carried out its request for PREOP. */
#define LATE_SYNC0_POLLS 3

/* How many slaves before it a slave's phase is compared with. It bounds the time of a poll. */
#define PHASE_NEIGHBOURS 16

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
    const struct ec_slave *slave = audited->device->slave;
    const struct esc *esc = &slave->esc;
    const int64_t now_ns = audited->audit->now_ns;
    const int64_t wait_ns = esc->sync0.first_local_ns - ec_clock_local(&esc->clock, now_ns);
    const bool missed = has_missed_start(esc, now_ns);
    const bool is_far = esc->sync0.running && !missed && wait_ns > FAR_AHEAD_NS;

    /* A start stays wrong after the suppression has ended. */
    if ((missed || is_far) && audit_is_suppressed(audited, FINDING_SYNC0_START_PASSED)) {
        audited->slave.suppressed_sync0_series = esc->sync0.starts;
    }

    const bool counts = esc->sync0.starts != audited->slave.suppressed_sync0_series;

    /* One poll may fall between the writes that set SYNC0 up. */
    audit_report_if_persistent(audited, missed && counts, 2,
                               (struct finding_details){FINDING_SYNC0_START_PASSED,
                                                        {OBJECT(EC_REG_SYNC_START)},
                                                        {esc->has_64_bit_clock ? 64 : 32}});
    /* In PREOP the master may still move the clock forward to its start time. */
    audit_report_if_persistent(audited, is_far && counts && slave->state >= EC_SAFEOP, 2,
                               (struct finding_details){FINDING_SYNC0_START_FAR_AHEAD,
                                                        {OBJECT(EC_REG_SYNC_START)},
                                                        {wait_ns / NS_PER_S * NS_PER_S}});
}

static void check_late_sync0(struct device_audit *audited)
{
    const struct ec_slave *slave = audited->device->slave;
    const bool is_late =
        slave->state >= EC_SAFEOP && slave->esc.sync0.running && !slave->inputs.had_sync0;
    bool *excused = &audited->slave.late_sync0_is_excused;

    *excused = is_late && (*excused || audit_is_suppressed(audited, FINDING_SYNC0_AFTER_SAFEOP));
    audit_report_if_persistent(
        audited, is_late && !*excused, LATE_SYNC0_POLLS,
        (struct finding_details){FINDING_SYNC0_AFTER_SAFEOP, {OBJECT(EC_REG_SYNC_ACTIVATE)}, {0}});
}

static bool runs_on_sync0(const struct ec_slave *slave)
{
    return slave && slave->state == EC_OP && ec_process_data_uses_sync0(&slave->inputs);
}

void clocks_note_fault(struct audit *audit)
{
    for (size_t i = 0; i < audit->bench->device_count; i++) {
        audit->devices[i].slave.clock_is_disturbed = true;
    }
}

/* 092Ch holds what the slave measures against the time that the master distributes. */
static void check_offset(struct device_audit *audited, bool is_reference)
{
    const struct ec_slave *slave = audited->device->slave;
    const int64_t difference_ns = get_le32(slave->esc.memory + EC_REG_TIME_DIFFERENCE) & INT32_MAX;
    const bool is_off = difference_ns > CLOCK_WINDOW_NS;
    struct slave_audit *seen = &audited->slave;

    if (!is_off && runs_on_sync0(slave) && !audit_is_suppressed(audited, FINDING_CLOCK_NOT_SET)) {
        seen->clock_is_disturbed = false;
    }
    audit_report_if_persistent(
        audited, is_off && !is_reference && !seen->clock_is_disturbed && runs_on_sync0(slave),
        POLLS_PER_SECOND,
        (struct finding_details){FINDING_CLOCK_NOT_SET,
                                 {OBJECT(EC_REG_TIME_DIFFERENCE), OBJECT(EC_REG_TIME_OFFSET)},
                                 {difference_ns}});
}

/* The place of the start time in the cycle, counted from 0 of the slave's own clock width. */
static uint64_t written_phase_ns(const struct esc *esc)
{
    return esc_dc_system_time(esc, esc->sync0.first_local_ns) % (uint64_t)esc->sync0.period_ns;
}

/* A master may shift a slave's SYNC0 on purpose. So only start times with the same place in the
 * cycle show that it meant the pulses to coincide. */
static bool is_meant_in_phase(const struct esc *one, const struct esc *other)
{
    return one->sync0.period_ns == other->sync0.period_ns && one->sync0.period_ns > 0 &&
           written_phase_ns(one) == written_phase_ns(other);
}

/* The low 32 bits of the system time are the same on clocks of either width. */
static int64_t system_time_between(const struct esc *one, int64_t one_local_ns,
                                   const struct esc *other, int64_t other_local_ns)
{
    return (int32_t)(uint32_t)(esc_dc_system_time(one, one_local_ns) -
                               esc_dc_system_time(other, other_local_ns));
}

/* The shorter way from one slave's pulses to the other's, or 0 if they share no system time. */
static int64_t phase_difference_ns(const struct esc *one, const struct esc *other, int64_t now_ns)
{
    const int64_t period_ns = one->sync0.period_ns;
    const int64_t pulses = esc_dc_pulses_by(one, now_ns);
    const int64_t other_pulses = esc_dc_pulses_by(other, now_ns);
    const int64_t clocks_ns = system_time_between(one, ec_clock_local(&one->clock, now_ns), other,
                                                  ec_clock_local(&other->clock, now_ns));

    if (pulses == 0 || other_pulses == 0 || llabs(clocks_ns) > CLOCK_WINDOW_NS ||
        period_ns > INT32_MAX - CLOCK_WINDOW_NS) {
        return 0;
    }

    const int64_t apart_ns = llabs(system_time_between(one, esc_dc_pulse_local(one, pulses), other,
                                                       esc_dc_pulse_local(other, other_pulses))) %
                             period_ns;

    return min_i64(apart_ns, period_ns - apart_ns);
}

/* From 1, among the EtherCAT slaves of the bench. */
static int64_t place_on_cable(const struct bench *bench, size_t number)
{
    int64_t place = 0;

    for (size_t i = 0; i <= number; i++) {
        place += bench->devices[i]->slave != NULL;
    }
    return place;
}

static void check_phase(struct device_audit *audited)
{
    const struct bench *bench = audited->audit->bench;
    const struct ec_slave *slave = audited->device->slave;
    const size_t number = audited->device->number;
    int64_t apart_ns = 0;
    int64_t place = 0;

    for (size_t back = 1; back <= min_size(number, PHASE_NEIGHBOURS) && runs_on_sync0(slave);
         back++) {
        const struct ec_slave *other = bench->devices[number - back]->slave;

        if (runs_on_sync0(other) && is_meant_in_phase(&slave->esc, &other->esc)) {
            apart_ns = phase_difference_ns(&slave->esc, &other->esc, audited->audit->now_ns);
            place = apart_ns > 0 ? place_on_cable(bench, number - back) : 0;
            break;
        }
    }
    audit_report_if_persistent(
        audited, apart_ns > 0, POLLS_PER_SECOND,
        (struct finding_details){FINDING_SYNC0_OUT_OF_PHASE,
                                 {OBJECT(EC_REG_SYNC_START)},
                                 {apart_ns, place, slave->esc.sync0.period_ns}});
}

/* The first clock that the master reads is the reference. All others must be written. */
void clock_poll(struct device_audit *audited, bool is_read, enum reference *reference)
{
    const struct ec_slave *slave = audited->device->slave;
    const uint64_t system_time = get_le(slave->esc.memory + EC_REG_SYSTEM_TIME, 8);
    struct slave_audit *seen = &audited->slave;
    const bool is_reference = *reference != REFERENCE_SEEN && system_time != seen->system_time;
    const bool drifts = runs_on_sync0(slave) && !is_reference && *reference != REFERENCE_LOST &&
                        slave->esc.clock.base_ns == seen->compared_ns;

    if (is_reference) {
        *reference = REFERENCE_SEEN;
    } else if (*reference == REFERENCE_UNSEEN && slave->state == EC_INIT) {
        *reference = REFERENCE_LOST;
    }
    seen->system_time = system_time;
    seen->compared_ns = slave->esc.clock.base_ns;
    check_sync0_start(audited);
    check_late_sync0(audited);
    /* These count only the time in which the master uses the inputs. */
    if (is_read || !runs_on_sync0(slave)) {
        check_offset(audited, is_reference);
        check_phase(audited);
    }
    if (is_read || !drifts) {
        audit_report_if_persistent(audited, drifts, POLLS_PER_SECOND,
                                   (struct finding_details){FINDING_NO_DRIFT_COMPENSATION,
                                                            {OBJECT(EC_REG_SYSTEM_TIME)},
                                                            {0}});
    }
}
