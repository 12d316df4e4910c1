/* Mistakes with the distributed clock, each beside the nearest thing that is none. */
#include "tests/unit/protocols/ethercat/wire.h"
#include "tests/unit/sim/audit/findings.h"

#define MS NS_PER_MS
#define CYCLE_NS (10 * MS)
#define DAY_NS (24 * NS_PER_HOUR)

/* From 1970 to 2000, the epoch of the system time. */
#define EPOCH_ERROR_NS (10957 * DAY_NS)

/* 100 wraps of a 32-bit clock are 429 496 729 600 ns: 3.2704 ms short of a whole cycle. */
#define SYSTEM_TIME_NS (100 * (INT64_C(1) << 32) + NS_PER_S)

static size_t slave_count(void)
{
    return client.rig.bench->chain.count;
}

static void set_clock(size_t at)
{
    set(at, 0x0920, 0, 8);
    set(at, 0x0920, (uint64_t)(SYSTEM_TIME_NS + client.rig.now_ns) - get(at, 0x0910, 8), 8);
}

static void begin(const char *specs)
{
    client_stop(&client);
    client_start(&client, specs);
    audit_rig(&client.rig);
    for (size_t at = 0; at < slave_count(); at++) {
        client_reach(&client, at, EC_PREOP);
        set_clock(at);
    }
}

static int finish(void **state)
{
    end_audit();
    return stop(state);
}

/* Each cycle distributes the first slave's time and reads all inputs. */
static void run_for(int64_t duration_ns)
{
    for (int64_t cycle = 0; cycle < duration_ns / CYCLE_NS; cycle++) {
        uint8_t data[CLIENT_SLAVES * EC_MASTER_SLOT];

        pass_time(CYCLE_NS);
        ask(EC_ARMW, ec_physical(0, 0x0910), ZEROS(4));
        client_inputs(&client, 0, data, sizeof data);
    }
}

static void start_sync0_at(size_t at, uint64_t start_ns)
{
    set(at, 0x0981, 0, 1);
    set(at, 0x09A0, CYCLE_NS, 4);
    set(at, 0x0990, start_ns, 8);
    set(at, 0x0981, 3, 1);
}

static uint64_t whole_cycle_after(uint64_t time_ns)
{
    return (time_ns / CYCLE_NS + 10) * CYCLE_NS;
}

/* As SOEM does it: from the time that this slave shows. */
static void start_by_own_time(size_t at)
{
    start_sync0_at(at, whole_cycle_after(get(at, 0x0910, 8)));
    client_reach(&client, at, EC_OP);
}

static void start_by_common_time(size_t at, int64_t shift_ns)
{
    start_sync0_at(at, whole_cycle_after((uint64_t)(SYSTEM_TIME_NS + client.rig.now_ns)) +
                           (uint64_t)shift_ns);
    client_reach(&client, at, EC_OP);
}

TEST(a_start_time_from_the_wrong_epoch)
{
    begin(SENDIX);
    client_start_sync0(&client, 0, CYCLE_NS, EPOCH_ERROR_NS + NS_PER_HOUR);
    run_for(NS_PER_S);
    assert_clean();
    client_reach(&client, 0, EC_OP);
    run_for(NS_PER_S);
    assert_only("sync0-start-far-ahead", "gave SYNC0 a start time that lies 10957 days ahead");
    assert_status(0, 0x08, 0);
}

TEST(a_start_time_that_a_fault_moves_away_is_no_mistake)
{
    begin(SENDIX);
    start_by_own_time(0);
    for (int i = 0; i < 8; i++) {
        FAULT(0, "kind: clock-step, by: -10 s");
    }
    run_for(4 * NS_PER_S);
    assert_clean();
}

TEST(sync0_timeout_ends_the_wait_with_002dh)
{
    begin(SENDIX ",sync0-timeout=500ms " ACURO ",sync0-timeout=500ms");
    client_start_sync0(&client, 0, CYCLE_NS, EPOCH_ERROR_NS);
    client_start_sync0(&client, 1, CYCLE_NS, -MS);
    client_reach(&client, 0, EC_OP);
    client_reach(&client, 1, EC_SAFEOP);
    run_for(500 * MS);
    assert_status(0, 0x08, 0);
    run_for(100 * MS);
    assert_status(0, 0x14, 0x002D);
    assert_status(1, 0x14, 0x002D);
    assert_found("sync0-start-far-ahead sync0-start-passed");

    client_start_sync0(&client, 0, CYCLE_NS, 490 * MS);
    client_reach(&client, 0, EC_OP);
    run_for(2 * NS_PER_S);
    assert_status(0, 0x08, 0);
}

TEST(sync0_timeout_does_not_concern_sm_mode)
{
    begin(ACURO ",sync0-timeout=100ms");
    client_reach(&client, 0, EC_OP);
    run_for(NS_PER_S);
    assert_status(0, 0x08, 0);
}

/* Returns the synchronization type, 1C33h:01. */
static uint64_t start_sync0_in_safeop(const char *spec)
{
    begin(spec);
    client_reach(&client, 0, EC_SAFEOP);
    start_by_own_time(0);
    run_for(NS_PER_S);
    assert_only("sync0-after-safeop", "started SYNC0 only after the step to SAFEOP");
    return client_sdo_get(&client, 0, 0x1C33, 1);
}

TEST(sync0_after_safeop_is_followed_or_ignored)
{
    assert_int_equal(start_sync0_in_safeop(ACURO), 2);
    assert_int_equal(start_sync0_in_safeop(SENDIX), 2);
    assert_int_equal(start_sync0_in_safeop(ACURO ",late-sync0=ignore"), 1);
    assert_int_equal(start_sync0_in_safeop(SENDIX ",late-sync0=ignore"), 1);

    /* In SM mode a read latches the next inputs, without any time passing. */
    rig_place(&client.rig, 0.5);
    assert_int_equal(read_position(0), 0);
    pass_time(MS);
    read_position(0);
    assert_int_not_equal(read_position(0), 0);
}

TEST(sync0_from_preop_may_be_restarted_later)
{
    begin(ACURO ",late-sync0=ignore");
    start_by_own_time(0);
    run_for(NS_PER_S);
    start_by_own_time(0);
    run_for(NS_PER_S);
    assert_int_equal(client_sdo_get(&client, 0, 0x1C33, 1), 2);
    assert_clean();
}

static void recover_second_slave(bool sets_clock)
{
    begin(ACURO " " ACURO);
    start_by_common_time(0, 0);
    start_by_common_time(1, 0);
    run_for(1070 * MS);
    power_cycle(1);
    client_reach(&client, 1, EC_PREOP);
    if (sets_clock) {
        set_clock(1);
        start_by_common_time(1, 0);
    } else {
        start_by_own_time(1);
    }
    run_for(2 * NS_PER_S);
}

/* The reference shows 2.07 s when the second clock starts from 0, and 1 ms is made up in 1 s. */
TEST(a_clock_that_is_not_set_after_a_recovery)
{
    recover_second_slave(false);
    assert_found("clock-not-set");
    assert_int_equal(audit_finding(audit, 0)->device->number, 1);
    assert_in_range(audit_finding(audit, 0)->details.values[0], 2060 * MS, 2070 * MS);

    recover_second_slave(true);
    assert_clean();
}

TEST(a_clock_that_a_fault_has_moved_is_no_mistake)
{
    for (size_t at = 0; at < 2; at++) {
        begin(SENDIX " " SENDIX);
        start_by_own_time(0);
        start_by_own_time(1);
        run_for(500 * MS);
        FAULT(at, "kind: clock-step, by: 1 s");
        run_for(5 * NS_PER_S);
        assert_true((get(1, 0x092C, 4) & INT32_MAX) > 900 * MS);
        assert_clean();
    }
}

TEST(a_clock_that_nothing_uses_need_not_be_set)
{
    begin(SENDIX " " SENDIX);
    set(1, 0x0920, 0, 8);
    client_reach(&client, 0, EC_OP);
    client_reach(&client, 1, EC_OP);
    run_for(2 * NS_PER_S);
    assert_clean();
}

static void start_each_by_own_time(const char *specs)
{
    begin(specs);
    for (size_t at = 0; at < slave_count(); at++) {
        start_by_own_time(at);
    }
    run_for(2 * NS_PER_S);
}

TEST(start_times_from_clocks_of_two_widths)
{
    start_each_by_own_time(SENDIX " " SENDIX " " ACURO);
    assert_only("sync0-out-of-phase", "aligned SYNC0 to a 32-bit system time, so that it lies 3.27 "
                                      "ms from that of slave 2, in a cycle of 10 ms");
    start_each_by_own_time(ACURO " " SENDIX);
    assert_found("sync0-out-of-phase");

    start_each_by_own_time(ACURO " " ACURO);
    assert_clean();
    start_each_by_own_time(ACURO ",clock-bits=64 " SENDIX);
    assert_clean();
}

TEST(one_start_time_for_all_or_a_shift_on_purpose)
{
    for (int64_t shift_ns = 0; shift_ns < CYCLE_NS; shift_ns += CYCLE_NS / 4) {
        begin(SENDIX " " ACURO " " SENDIX);
        start_by_common_time(0, 0);
        start_by_common_time(1, shift_ns);
        start_by_common_time(2, shift_ns);
        run_for(5 * NS_PER_S);
        assert_clean();
    }
}

int main(void)
{
#define AUDIT_CASE(test) cmocka_unit_test_teardown(test, finish)
    const struct CMUnitTest tests[] = {
        AUDIT_CASE(a_start_time_from_the_wrong_epoch),
        AUDIT_CASE(a_start_time_that_a_fault_moves_away_is_no_mistake),
        AUDIT_CASE(sync0_timeout_ends_the_wait_with_002dh),
        AUDIT_CASE(sync0_timeout_does_not_concern_sm_mode),
        AUDIT_CASE(sync0_after_safeop_is_followed_or_ignored),
        AUDIT_CASE(sync0_from_preop_may_be_restarted_later),
        AUDIT_CASE(a_clock_that_is_not_set_after_a_recovery),
        AUDIT_CASE(a_clock_that_a_fault_has_moved_is_no_mistake),
        AUDIT_CASE(a_clock_that_nothing_uses_need_not_be_set),
        AUDIT_CASE(start_times_from_clocks_of_two_widths),
        AUDIT_CASE(one_start_time_for_all_or_a_shift_on_purpose),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
