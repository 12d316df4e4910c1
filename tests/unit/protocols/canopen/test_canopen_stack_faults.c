/* Faults of the start, of NMT and of the SDO server, as a master sees them. */
#include "tests/unit/support/co_client.h"

#define READ_TYPE "40 00 10 00 00 00 00 00"
#define TYPE "43 00 10 00 96 01 02 00"
#define READ_NAME "40 08 10 00 00 00 00 00"
#define WRITE_GUARD_TIME "2B 0C 10 00 34 12 AA AA"

static void expect_request(enum event_kind kind, uint32_t address, uint32_t result, int64_t value)
{
    assert_int_equal(co.request_count, 1);
    assert_int_equal(co.request.kind, kind);
    assert_int_equal(co.request.subject, address);
    assert_int_equal(co.request.detail, result);
    assert_int_equal(co.request.value, value);
    co.request_count = 0;
}

static void start(const char *specs)
{
    co_start(specs);
    co.request_count = 0;
}

TEST(an_aborted_request_is_reported_but_not_carried_out)
{
    start(EB360);
    co_fault("sdo-abort, count: 1");
    assert_sdo(READ_TYPE, "80 00 10 00 00 00 00 08");
    expect_request(EVENT_OBJECT_READ, 0x100000, 0, 0);

    /* A code that the EB360 does not have is sent all the same. */
    co_fault("sdo-abort, object: 100Ch, code: 0x06060000, count: 1");
    assert_sdo(READ_TYPE, TYPE);
    expect_request(EVENT_OBJECT_READ, 0x100000, 0, 0);
    assert_sdo(WRITE_GUARD_TIME, "80 0C 10 00 00 00 06 06");
    expect_request(EVENT_OBJECT_WRITE, 0x100C00, 0x06060000, 0x1234);
    assert_object(0x100C, 0, 0);

    co_fault("sdo-abort, object: \"1018h:02\"");
    assert_object(0x1018, 1, 0x5F);
    assert_int_equal(co_try_read(0x1018, 2), 0x08000000);
}

TEST(a_fault_can_spare_reads_or_writes)
{
    start(EB360);
    co_fault("sdo-abort, only: writes");
    assert_sdo(READ_TYPE, TYPE);
    assert_sdo(WRITE_GUARD_TIME, "80 0C 10 00 00 00 00 08");
    co_fault("sdo-abort, only: reads");
    assert_sdo(READ_TYPE, "80 00 10 00 00 00 00 08");
    assert_sdo(WRITE_GUARD_TIME, "60 0C 10 00 00 00 00 00");
    co_clear_faults();
    co_fault("sdo-wrong-index, only: writes");
    assert_sdo(READ_TYPE, TYPE);
    assert_sdo(WRITE_GUARD_TIME, "60 0D 10 00 00 00 00 00");
}

TEST(an_abort_can_select_the_written_value_at_its_width)
{
    start(EB360);
    co_fault("sdo-abort, value: -156");
    assert_sdo("2B 0C 10 00 64 00 00 00", "60 0C 10 00 00 00 00 00");
    assert_sdo("2B 0C 10 00 64 FF 00 00", "80 0C 10 00 00 00 00 08");
    co_fault("sdo-abort, value: 0");
    assert_sdo(READ_TYPE, TYPE);
    assert_sdo("2B 0C 10 00 00 00 55 55", "80 0C 10 00 00 00 00 08");
}

TEST(a_swallowed_request_is_reported_but_not_carried_out)
{
    start(EB360);
    co_fault("sdo-no-answer, count: 2");
    assert_sdo(READ_TYPE, "none");
    expect_request(EVENT_OBJECT_READ, 0x100000, 0, 0);
    assert_sdo("80 00 10 00 00 00 04 05", "none"); /* the client's abort does not count */
    assert_sdo(WRITE_GUARD_TIME, "none");
    expect_request(EVENT_OBJECT_WRITE, 0x100C00, 0x05040000, 0x1234);
    assert_object(0x100C, 0, 0);
    co_wait_ms(1000);
    assert_int_equal(co.count, 0);
}

TEST(each_refused_write_is_reported_once)
{
    start(EB360);
    assert_sdo("21 00 10 00 04 00 00 00", "80 00 10 00 02 00 01 06");
    expect_request(EVENT_OBJECT_WRITE, 0x100000, 0x06010002, 0);
    assert_sdo("23 00 10 00 01 00 00 00", "80 00 10 00 02 00 01 06");
    expect_request(EVENT_OBJECT_WRITE, 0x100000, 0x06010002, 1);
    assert_sdo("2F 34 12 00 05 AA AA AA", "80 34 12 00 00 00 02 06");
    expect_request(EVENT_OBJECT_WRITE, 0x123400, 0x06020000, 5);
    assert_sdo("C6 0C 10 00 02 00 00 00", "80 0C 10 00 01 00 04 05");
    expect_request(EVENT_OBJECT_WRITE, 0x100C00, 0x05040001, 0);
    assert_sdo("21 0C 10 00 02 00 00 00", "60 0C 10 00 00 00 00 00");
    assert_sdo("60 00 00 00 00 00 00 00", "80 0C 10 00 01 00 04 05");
    expect_request(EVENT_OBJECT_WRITE, 0x100C00, 0x05040001, 0);
    co_nmt(NMT_STOP);
    expect_request(EVENT_NMT_COMMAND, NMT_STOP, 0, 0);
    assert_sdo(WRITE_GUARD_TIME, "none");
    expect_request(EVENT_OBJECT_WRITE, 0x100C00, 0x05040000, 0x1234);
}

TEST(a_late_answer_comes_after_the_abort_and_before_the_next_answer)
{
    start(EB360);
    co_fault("sdo-delay, count: 1");

    const int64_t asked_ns = co.rig.now_ns;

    assert_sdo(WRITE_GUARD_TIME, "none");
    co_wait_ms(300);
    assert_sdo("80 0C 10 00 00 00 04 05", "none");
    assert_sdo("40 0C 10 00 00 00 00 00", "none");
    co_wait_ms(300);
    assert_frame(0x581, "60 0C 10 00 00 00 00 00");
    assert_taken_after(asked_ns, 500);
    assert_frame(0x581, "4B 0C 10 00 34 12 00 00");
    assert_sdo(READ_TYPE, TYPE);
}

TEST(late_answers_are_bounded_and_end_with_a_reset)
{
    start(EB360);
    co_fault("sdo-delay, by: 900 ms");
    for (int i = 0; i < 200; i++) {
        co_send(0x601, READ_TYPE);
    }
    co_wait_ms(1000);
    assert_int_equal(co_take_all(0x581), co.paced ? 128 : CO_QUEUE_DEPTH);
    co_send(0x601, READ_TYPE);
    co_reset(NMT_RESET_COMMUNICATION);
    assert_no_frame(0x581);
}

TEST(segments_come_with_the_wrong_toggle)
{
    start(EB360);
    co_fault("sdo-wrong-toggle, count: 2");
    assert_sdo(READ_TYPE, TYPE);
    assert_sdo(READ_NAME, "41 08 10 00 08 00 00 00");
    assert_sdo("60 00 00 00 00 00 00 00", "10 45 42 78 78 78 20 4D");
    assert_sdo("80 08 10 00 00 00 03 05", "none");
    assert_sdo("21 0C 10 00 02 00 00 00", "60 0C 10 00 00 00 00 00");
    assert_sdo("0B 34 12 00 00 00 00 00", "30 00 00 00 00 00 00 00");
    assert_string_equal(co_read_text(0x1008, 0), "EBxxx MT");
}

TEST(answers_name_the_wrong_index)
{
    start(EB360);
    co_fault("sdo-wrong-index");
    assert_sdo(READ_TYPE, "43 01 10 00 96 01 02 00");
    assert_sdo(WRITE_GUARD_TIME, "60 0D 10 00 00 00 00 00");
    assert_sdo(READ_NAME, "41 09 10 00 08 00 00 00");
    assert_sdo("60 00 00 00 00 00 00 00", "00 45 42 78 78 78 20 4D");
}

TEST(answers_come_without_their_size)
{
    start(EB360);
    co_fault("sdo-no-size, count: 2");
    assert_sdo(WRITE_GUARD_TIME, "60 0C 10 00 00 00 00 00");
    assert_sdo("40 0C 10 00 00 00 00 00", "42 0C 10 00 34 12 00 00");
    assert_sdo(READ_NAME, "40 08 10 00 00 00 00 00");
    assert_sdo("60 00 00 00 00 00 00 00", "00 45 42 78 78 78 20 4D");
    assert_sdo("70 00 00 00 00 00 00 00", "1D 54 00 00 00 00 00 00");
    assert_sdo(READ_TYPE, TYPE);
}

TEST(an_emergency_comes_in_place_of_the_answer)
{
    start(EB360);
    co_fault("sdo-emergency, code: 0x6300, register: 0x21, count: 1");
    assert_sdo(READ_TYPE, "none");
    expect_request(EVENT_OBJECT_READ, 0x100000, 0, 0);
    assert_frame(0x081, "00 63 21 00 00 00 00 00");
    assert_object(0x1001, 0, 0);
    assert_no_frame(0x081);
}

TEST(an_ordered_emergency_is_an_error_like_any_other)
{
    start(EAM);
    co_write(0x1029, 2, 0);
    co_nmt(NMT_START);
    co_fault("emergency, code: 0x2310, register: 0x03");
    assert_int_equal(co_state(), 0x7F);
    assert_frame(0x081, "10 23 03 00 00 00 00 00");
    assert_object(0x1001, 0, 0x03);
    assert_object(0x1003, 1, 0x2310);
    co_power_cycle();
    assert_frame(0x081, "10 23 03 00 00 00 00 00");
    co_clear_faults();
    assert_object(0x1001, 0, 0);
    assert_frame(0x081, "00 00 00 00 00 00 00 00");

    co_fault("emergency, code: 0, register: 0");
    co_wait_ms(1);
    assert_frame(0x081, "00 00 00 00 00 00 00 00");
}

TEST(a_slow_boot_takes_the_given_time)
{
    co_switch_on(EB360);
    co_fault("slow-boot, count: 2");
    co_wait_ms(1900);
    assert_sdo(READ_TYPE, "none");
    co_wait_ms(200);
    assert_frame(0x701, "00");
    assert_taken_after(0, 2000);

    const int64_t reset_ns = co.rig.now_ns;

    co_nmt(NMT_RESET_COMMUNICATION);
    co_wait_ms(2100);
    assert_frame(0x701, "00");
    assert_taken_after(reset_ns, 2000);
    co_reset(NMT_RESET_NODE);
}

TEST(a_node_that_does_not_boot_hangs_until_the_fault_ends)
{
    const int64_t ordered_ns = NS_PER_S;

    start(EAM);
    co_fault("no-boot, for: 5 s");
    assert_object(0x1001, 0, 0);
    co_nmt(NMT_RESET_NODE);
    co_wait_ms(1000);
    co.request_count = 0;
    co_nmt(NMT_RESET_NODE);
    expect_request(EVENT_NMT_COMMAND, NMT_RESET_NODE, 0, 0);
    assert_sdo(READ_TYPE, "none");
    co_wait_ms(4100);
    assert_frame(0x701, "00");
    assert_taken_after(ordered_ns, 5000);
}

TEST(a_node_boots_without_its_message)
{
    co_switch_on(EB360);
    co_fault("missing-boot-up, count: 1");
    co_wait_ms(1000);
    assert_int_equal(co.count, 0);
    co.node = 1;
    assert_int_equal(co_state(), 0x7F);
    co_reset(NMT_RESET_NODE);
}

TEST(a_refused_state_is_not_entered)
{
    start(EB360);
    co_fault("refuse-state, count: 2");
    co_nmt(NMT_START);
    expect_request(EVENT_NMT_COMMAND, NMT_START, 0, 0);
    assert_int_equal(co_state(), 0x7F);
    co_nmt(NMT_STOP);
    co_nmt(NMT_START);
    assert_int_equal(co_state(), 0x04);
    co_nmt(NMT_START);
    assert_int_equal(co_state(), 0x05);

    co_fault("refuse-state, state: preop, for: 1 s, every: 2 s");
    co_wait_ms(2000);
    co_nmt(NMT_PREOPERATIONAL);
    assert_int_equal(co_state(), 0x05);
}

TEST(a_slow_change_counts_from_the_first_command)
{
    start(EB360);
    co_write(0x1800, 5, 10);
    co_fault("slow-state-change, by: 300 ms");

    const int64_t asked_ns = co.rig.now_ns;

    co_nmt(NMT_START);
    co_wait_ms(200);
    co_nmt(NMT_START);
    assert_int_equal(co_state(), 0x7F);
    co_wait_ms(200);
    assert_frame(0x181, "00 00 00 00");
    assert_taken_after(asked_ns, 300);

    /* A new command takes the place of one that waits. */
    co_nmt(NMT_STOP);
    co_nmt(NMT_START);
    co_wait_ms(1000);
    assert_int_equal(co_state(), 0x05);
    co_fault("slow-state-change, state: stopped");
    co_nmt(NMT_PREOPERATIONAL);
    assert_int_equal(co_state(), 0x7F);
}

TEST(a_node_falls_out_of_operational)
{
    start(EAM);
    co_fault("fall-out-of-op, state: stopped");
    assert_int_equal(co_state(), 0x7F);
    co_nmt(NMT_START);
    co_fault("fall-out-of-op");
    assert_int_equal(co_state(), 0x7F);
    co_nmt(NMT_START);
    co_fault("fall-out-of-op, state: stopped");
    assert_int_equal(co_state(), 0x04);
    assert_no_frame(0x081);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(an_aborted_request_is_reported_but_not_carried_out),
        CO_TEST(a_fault_can_spare_reads_or_writes),
        CO_TEST(an_abort_can_select_the_written_value_at_its_width),
        CO_TEST(a_swallowed_request_is_reported_but_not_carried_out),
        CO_TEST(each_refused_write_is_reported_once),
        CO_TEST(a_late_answer_comes_after_the_abort_and_before_the_next_answer),
        CO_TEST(late_answers_are_bounded_and_end_with_a_reset),
        CO_TEST(segments_come_with_the_wrong_toggle),
        CO_TEST(answers_name_the_wrong_index),
        CO_TEST(answers_come_without_their_size),
        CO_TEST(an_emergency_comes_in_place_of_the_answer),
        CO_TEST(an_ordered_emergency_is_an_error_like_any_other),
        CO_TEST(a_slow_boot_takes_the_given_time),
        CO_TEST(a_node_that_does_not_boot_hangs_until_the_fault_ends),
        CO_TEST(a_node_boots_without_its_message),
        CO_TEST(a_refused_state_is_not_entered),
        CO_TEST(a_slow_change_counts_from_the_first_command),
        CO_TEST(a_node_falls_out_of_operational),
    };

    return CO_RUN_ON_BOTH_WIRES(tests);
}
