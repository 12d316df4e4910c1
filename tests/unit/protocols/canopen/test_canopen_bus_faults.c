/* Faults of the cable, the controller and the cyclic frames, as a master sees them. */
#include "tests/unit/support/co_client.h"

#define READ_TYPE "40 00 10 00 00 00 00 00"
#define QUARTER_TURN "00 10 00 00" /* of 16384 units */

/* The first device sends TPDO1 every 10 ms, and a heartbeat every 100 ms. None is due just now. */
static void run(const char *specs)
{
    co_start(specs);
    co.node = 1;
    rig_place(&co.rig, 0.25);
    co_write(0x1800, 2, 254);
    co_write(0x1800, 5, 10);
    co_write(0x1017, 0, 100);
    co_nmt(NMT_START);
    co_wait_ms(5);
    co_forget();
}

static void expect_in_a_second(size_t pdos, size_t heartbeats)
{
    co_forget();
    co_wait_ms(1000);
    assert_int_equal(co_take_all(0x181), pdos);
    assert_int_equal(co_take_all(0x701), heartbeats);
}

TEST(an_unplugged_node_neither_hears_nor_is_heard)
{
    run(EAM " " EB360 ",node=2");
    co_fault("link-down");
    co_nmt(NMT_STOP);
    assert_int_equal(co.request.kind, EVENT_NMT_COMMAND);
    assert_sdo(READ_TYPE, "none");
    assert_int_equal(co.request.subject, 0x100000);
    expect_in_a_second(0, 0);
    co.node = 2;
    assert_object(0x1001, 0, 0);

    co_clear_faults();
    co_wait_ms(3);
    assert_frame(0x081, "20 81 11 00 00 00 00 00");
    assert_frame(0x081, "00 00 00 00 00 00 00 00");
    assert_frame(0x701, "05");
    expect_in_a_second(100, 10);
}

/* ISO 11898-1: 8 for each failure, a warning at 96, passive at 128, and 1 off for each success. */
TEST(the_error_counter_of_an_unplugged_node_rises_fast_and_falls_slowly)
{
    co_start(EB360);
    co_fault("link-down, for: 1 s");
    co_wait_ms(1010);
    assert_no_frame(0x081); /* it had nothing to send */

    co_fault("link-down, for: 1 s");
    co_fault("emergency, code: 0xFF00, register: 0, for: 1 ms");

    const int64_t since_ns = co.rig.now_ns;

    co_wait_ms(1010);
    assert_frame(0x081, "00 FF 00 00 00 00 00 00");
    assert_frame(0x081, "00 00 00 00 00 00 00 00");
    assert_frame(0x081, "00 81 10 00 00 00 00 00");
    assert_frame(0x081, "20 81 10 00 00 00 00 00");
    for (size_t i = 0; i < co.rig.event_count; i++) {
        const struct event *event = &co.rig.events[i];

        /* Eight bytes take 111 to 135 bits of 4 us, and an error frame adds 6. */
        if (event->kind == EVENT_EMERGENCY && event->subject == 0x8120) {
            assert_in_range(event->time_ns - since_ns, 16 * 117 * 4000, 16 * 141 * 4000);
        }
    }
    for (int sent = 4; sent < 128 - 95; sent++) {
        assert_no_frame(0x081);
        assert_object(0x1001, 0, 0x10);
    }
    assert_frame(0x081, "00 00 00 00 00 00 00 00");
}

TEST(dropped_frames_are_counted_or_drawn)
{
    run(EAM);
    co_fault("drop-frames, count: 9");
    expect_in_a_second(91, 10);
    co_fault("drop-frames, id: 0x701");
    expect_in_a_second(100, 0);
    co_fault("drop-frames");
    assert_sdo(READ_TYPE, "none");
    co_fault("drop-frames, probability: 25 %%");
    co_wait_ms(10000);
    assert_in_range(co_take_all(0x181), 750 - 55, 750 + 55); /* four standard deviations */
    assert_no_frame(0x081);
}

TEST(a_silent_node_still_obeys)
{
    run(EB360);
    co_fault("silence");
    expect_in_a_second(0, 0);
    co_nmt(NMT_STOP);
    co_send(0x7E5, "04 01 00 00 00 00 00 00");
    co_send(0x7E5, "5E 00 00 00 00 00 00 00");
    co_clear_faults();
    co_wait_ms(100);
    assert_frame(0x701, "04");
    assert_int_equal(co.count, 0);
}

TEST(heartbeats_and_guarding_answers_are_lost)
{
    run(EB360);
    co_fault("lost-heartbeat, count: 3");
    expect_in_a_second(100, 7);
    co_write(0x1017, 0, 0);
    co_fault("lost-heartbeat, count: 1");
    co_send_remote(0x701);
    assert_no_frame(0x701);
    co_send_remote(0x701);
    assert_frame(0x701, "05");
}

TEST(a_lost_emergency_leaves_its_error_in_the_objects)
{
    run(EB360);
    co_fault("lost-emergency, count: 1");
    co_fault("emergency, code: 0x2310, register: 0x03");
    co_wait_ms(1);
    assert_no_frame(0x081);
    assert_object(0x1001, 0, 0x03);
    assert_object(0x1003, 1, 0x2310);
    co_clear_faults();
    co_wait_ms(1);
    assert_frame(0x081, "00 00 00 00 00 00 00 00");
}

TEST(the_guarding_toggle_sticks)
{
    static const char *const answers[] = {"7F", "FF", "FF", "FF", "7F", "FF"};

    co_start(EAM);
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        if (i == 2) {
            co_fault("wrong-guarding-toggle, count: 2");
        }
        co_send_remote(0x701);
        assert_frame(0x701, answers[i]);
    }
}

TEST(pdos_are_dropped_by_their_number)
{
    run(EAM);
    co_fault("drop-pdos, count: 10");
    expect_in_a_second(90, 10);
    co_fault("drop-pdos, pdo: 2");
    co_send(0x080, "");
    assert_no_frame(0x281);
    expect_in_a_second(100, 10);
    co_clear_faults();
    co_send(0x080, "");
    assert_frame(0x281, QUARTER_TURN);
}

TEST(short_pdos_lose_their_end)
{
    run(EAM);
    co_fault("short-pdos, count: 1");
    co_wait_ms(20);
    assert_frame(0x181, "00 10 00");
    assert_frame(0x181, QUARTER_TURN);
    co_fault("short-pdos, bytes: 8");
    co_wait_ms(10);
    assert_frame(0x181, "");
}

TEST(a_late_pdo_has_the_position_of_its_sync)
{
    run(EAM);
    co_fault("late-pdos, pdo: 2, by: 30 ms");

    const int64_t sync_ns = co.rig.now_ns;

    co_send(0x080, "");
    rig_place(&co.rig, 0.5);
    co_wait_ms(40);
    assert_frame(0x281, QUARTER_TURN);
    assert_taken_after(sync_ns, 30);

    co_send(0x080, "");
    co_nmt(NMT_PREOPERATIONAL);
    co_wait_ms(40);
    assert_no_frame(0x281);
}

TEST(no_pdo_overtakes_a_late_one)
{
    run(EAM);
    co_fault("late-pdos, by: 100 ms");
    expect_in_a_second(90, 10);
    co_clear_faults();
    rig_place(&co.rig, 0.5);
    co_wait_ms(110);
    for (int i = 0; i < 10; i++) {
        assert_frame(0x181, QUARTER_TURN);
    }
    assert_frame(0x181, "00 20 00 00");
    expect_in_a_second(100, 10);
}

TEST(a_duplicate_boots_answers_and_sends_too)
{
    run(EAM ",serial=7");
    co_fault("duplicate-node");
    co_wait_ms(10);
    assert_frame(0x701, "00");
    assert_frame(0x181, QUARTER_TURN);
    assert_frame(0x181, "00 00 00 00");
    assert_sdo("40 18 10 04 00 00 00 00", "43 18 10 04 07 00 00 00");
    assert_frame(0x581, "43 18 10 04 08 00 00 00");
    assert_sdo("40 04 60 00 00 00 00 00", "43 04 60 00 " QUARTER_TURN);
    assert_frame(0x581, "43 04 60 00 00 00 00 00");
    co_wait_ms(co.paced ? 6 : 0);
    expect_in_a_second(200, 20);
    co_reset(NMT_RESET_NODE);
    assert_frame(0x701, "00");
}

TEST(babbling_keeps_its_period_or_load)
{
    run(EAM);
    co_fault("babbling, id: 0x123, period: 2 ms, for: 999 ms");
    co_wait_ms(1100);
    assert_frame(0x123, "55 55 55 55 55 55 55 55");
    assert_int_equal(co_take_all(0x123), 499);
    assert_int_equal(co_take_all(0x181), 110);

    /* A tenth of 250 kbit/s, in frames of 111 bits and up to 5 stuff bits before the data. */
    co_fault("babbling, load: 10 %%, for: 1 s");
    co_wait_ms(1100);
    assert_in_range(co_take_all(0x010), 25000 / 119, 25000 / 111 + 1);
    co_fault("babbling, count: 7");
    co_wait_ms(100);
    assert_int_equal(co_take_all(0x010), 7);
}

TEST(babbling_at_full_load_starves_the_other_nodes)
{
    run(EAM " " EB360 ",node=2");
    rig_fault(&co.rig, 1, "kind: babbling");
    expect_in_a_second(0, 0);
    assert_in_range(co_take_all(0x010), 250000 / 119, 250000 / 111 + 1);
    rig_clear(&co.rig, 1);
    co_wait_ms(10);
    expect_in_a_second(100, 10);
}

/* EB360, chapter 9.4: 8120h with bit 4 of 1001h. */
TEST(an_error_passive_node_says_so_and_works_on)
{
    run(EB360 " " EAM ",node=2");
    co_fault("error-passive");
    co_wait_ms(10);
    assert_frame(0x081, "20 81 10 00 00 00 00 00");
    assert_no_frame(0x082);
    expect_in_a_second(100, 10);
    co_power_cycle();
    assert_frame(0x081, "20 81 10 00 00 00 00 00");
    co_clear_faults();
    co_wait_ms(1);
    assert_frame(0x081, "00 00 00 00 00 00 00 00");
}

TEST(the_eam580rs_returns_from_bus_off_with_8140h)
{
    run(EAM " " EB360 ",node=2");
    co_fault("bus-off");
    assert_sdo(READ_TYPE, "none");
    expect_in_a_second(0, 0);
    co.node = 2;
    assert_object(0x1001, 0, 0);
    co_clear_faults();
    co_wait_ms(3);
    assert_frame(0x081, "40 81 11 00 00 00 00 00");
    assert_frame(0x081, "00 00 00 00 00 00 00 00");
    expect_in_a_second(100, 10);
}

/* Bit 3 of 2110h: an automatic restart, or else what 1029h says. */
TEST(the_eb360_returns_from_bus_off_as_2110h_says)
{
    run(EB360);
    co_fault("bus-off, for: 200 ms");
    co_wait_ms(300);
    assert_frame(0x701, "00");
    assert_int_equal(co.count, 0);
    assert_int_equal(co_state(), 0x7F);

    run(EB360 ",2110h=0x60,1029h:01=2");
    co_fault("bus-off, for: 200 ms");
    co_wait_ms(300);
    assert_frame(0x701, "04");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(an_unplugged_node_neither_hears_nor_is_heard),
        CO_TEST(the_error_counter_of_an_unplugged_node_rises_fast_and_falls_slowly),
        CO_TEST(dropped_frames_are_counted_or_drawn),
        CO_TEST(a_silent_node_still_obeys),
        CO_TEST(heartbeats_and_guarding_answers_are_lost),
        CO_TEST(a_lost_emergency_leaves_its_error_in_the_objects),
        CO_TEST(the_guarding_toggle_sticks),
        CO_TEST(pdos_are_dropped_by_their_number),
        CO_TEST(short_pdos_lose_their_end),
        CO_TEST(a_late_pdo_has_the_position_of_its_sync),
        CO_TEST(no_pdo_overtakes_a_late_one),
        CO_TEST(a_duplicate_boots_answers_and_sends_too),
        CO_TEST(babbling_keeps_its_period_or_load),
        CO_TEST(babbling_at_full_load_starves_the_other_nodes),
        CO_TEST(an_error_passive_node_says_so_and_works_on),
        CO_TEST(the_eam580rs_returns_from_bus_off_with_8140h),
        CO_TEST(the_eb360_returns_from_bus_off_as_2110h_says),
    };

    return CO_RUN_ON_BOTH_WIRES(tests);
}
