/* A CANopen encoder that takes its time, and what the audit says of a master that does not wait. */
#include "tests/unit/sim/audit/findings.h"
#include "tests/unit/support/co_client.h"

#define TIMES ",sdo-time=10ms,store-time=50ms"
#define WRITE_UNITS "23 01 60 00 00 10 00 00"
#define UNITS_WRITTEN "60 01 60 00 00 00 00 00"
#define WRITE_RANGE "23 02 60 00 00 00 10 00"
#define STORE "23 10 10 01 73 61 76 65"
#define STORED "60 10 10 01 00 00 00 00"

static void begin(const char *specs)
{
    co_start(specs);
    audit_rig(&co.rig);
}

static int finish(void **state)
{
    end_audit();
    return co_stop(state);
}

static void assert_answer_after(uint32_t id, int64_t ms, const char *answer)
{
    co_wait_ms(ms - 1);
    assert_no_frame(id);
    co_wait_ms(1);
    assert_frame(id, answer);
}

static void assert_sdo_takes(const char *request, int64_t ms, const char *answer)
{
    co_send(0x601, request);
    assert_answer_after(0x581, ms, answer);
}

static int64_t units(void)
{
    return od_number(&rig_device(&co.rig, 0)->od, 0x6001, 0);
}

TEST(an_sdo_takes_its_time_and_a_fault_adds_to_it)
{
    begin(EB360 TIMES);
    assert_sdo_takes(WRITE_UNITS, 10, UNITS_WRITTEN);
    co_fault("sdo-delay, by: 5 ms");
    assert_sdo_takes(WRITE_UNITS, 15, UNITS_WRITTEN);
}

TEST(an_overlapping_write_is_lost)
{
    for (unsigned repeats = 0; repeats < 2; repeats++) {
        begin(EB360 TIMES);
        co_send(0x601, WRITE_RANGE);
        co_send(0x601, WRITE_UNITS);
        co_wait_ms(100);
        assert_int_equal(co_take_all(0x581), 1);
        assert_int_equal(units(), 16384);
        if (repeats) {
            assert_sdo_takes(WRITE_UNITS, 10, UNITS_WRITTEN);
        }
        co_nmt(NMT_START);
        assert_found(repeats ? "" : "sdo-not-awaited");
    }
}

TEST(an_early_repetition_of_the_same_write_loses_nothing)
{
    begin(EB360 TIMES);
    co_send(0x601, WRITE_UNITS);
    co_wait_ms(5);
    assert_sdo_takes(WRITE_UNITS, 5, UNITS_WRITTEN);
    co_nmt(NMT_START);
    assert_clean();
}

/* EAM580RS 5.1.3.1, EB360 6.3.1. */
TEST(every_store_is_answered_when_it_is_done)
{
    begin(EB360 TIMES);
    assert_sdo_takes(STORE, 60, STORED);
    assert_sdo_takes("23 11 10 01 6C 6F 61 64", 60, "60 11 10 01 00 00 00 00");
    assert_sdo_takes("23 10 10 01 00 00 00 00", 10, "80 10 10 01 20 00 00 08");
    co_nmt(NMT_STOP);
    co_send(0x7E5, "04 01 00 00 00 00 00 00");
    co_send(0x7E5, "17 00 00 00 00 00 00 00");
    assert_answer_after(0x7E4, 50, "17 00 00 00 00 00 00 00");
}

TEST(a_store_waits_for_both_its_time_and_the_disk)
{
    begin(EB360 TIMES);
    co_hold_stores();
    co_send(0x601, STORE);
    co_settle_stores();
    assert_answer_after(0x581, 60, STORED);
    assert_sdo_takes(WRITE_UNITS, 10, UNITS_WRITTEN);
    co_send(0x601, STORE);
    co_wait_ms(100);
    assert_no_frame(0x581);
    co_settle_stores();
    assert_frame(0x581, STORED);
}

TEST(a_reset_waits_for_the_store)
{
    begin(EAM TIMES);
    assert_sdo_takes(WRITE_UNITS, 10, UNITS_WRITTEN);
    co_send(0x601, STORE);
    co_nmt(NMT_RESET_COMMUNICATION);
    co_nmt(NMT_START);
    assert_answer_after(0x581, 60, STORED);
    assert_no_frame(0x701);
    co_wait_ms(10);
    assert_frame(0x701, "00");
    assert_int_equal(units(), 4096);
    assert_only("reset-during-store",
                "asked for a reset or for INIT 60 ms before a store was done");
}

static void store_and_cut_power_after(int64_t ms)
{
    co_send(0x601, WRITE_UNITS);
    co_wait_ms(10);
    co_send(0x601, STORE);
    co_wait_ms(ms);
    co_power_cycle();
}

/* EAM580RS 5.1.3.1. */
TEST(a_power_cut_during_a_store_restores_the_defaults)
{
    begin(EAM TIMES);
    store_and_cut_power_after(60);
    assert_int_equal(units(), 4096);
    assert_clean();
    store_and_cut_power_after(59);
    assert_int_equal(units(), 16384);
    assert_found("power-cut-during-store");

    begin(EAM);
    co_fault("sdo-delay, object: 1010h, by: 500 ms");
    store_and_cut_power_after(499);
    assert_int_equal(units(), 16384);
}

TEST(a_write_during_the_boot_is_a_finding_unless_it_is_repeated)
{
    for (unsigned repeats = 0; repeats < 2; repeats++) {
        begin(EB360);
        co_nmt(NMT_RESET_NODE);
        co_send(0x601, WRITE_UNITS);
        co_nmt(NMT_START);
        co_wait_ms(300);
        assert_clean();
        if (repeats) {
            assert_sdo(WRITE_UNITS, UNITS_WRITTEN);
        }
        co_nmt(NMT_START);
        co_wait_ms(11000);
        assert_found(repeats ? "" : "request-during-boot");
    }
}

TEST(a_start_during_the_boot_is_a_finding_after_ten_seconds)
{
    begin(EB360);
    co_nmt(NMT_RESET_NODE);
    co_nmt(NMT_START);
    co_wait_ms(9000);
    assert_clean();
    co_wait_ms(2000);
    assert_only("request-during-boot",
                "sent NMT start while the encoder was booting, and did not repeat it");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(an_sdo_takes_its_time_and_a_fault_adds_to_it, finish),
        cmocka_unit_test_teardown(an_overlapping_write_is_lost, finish),
        cmocka_unit_test_teardown(an_early_repetition_of_the_same_write_loses_nothing, finish),
        cmocka_unit_test_teardown(every_store_is_answered_when_it_is_done, finish),
        cmocka_unit_test_teardown(a_store_waits_for_both_its_time_and_the_disk, finish),
        cmocka_unit_test_teardown(a_reset_waits_for_the_store, finish),
        cmocka_unit_test_teardown(a_power_cut_during_a_store_restores_the_defaults, finish),
        cmocka_unit_test_teardown(a_write_during_the_boot_is_a_finding_unless_it_is_repeated,
                                  finish),
        cmocka_unit_test_teardown(a_start_during_the_boot_is_a_finding_after_ten_seconds, finish),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
