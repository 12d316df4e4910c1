/* Faults of the clock, the SII, the start and the state machine, as a master sees them. */
#include "tests/unit/protocols/ethercat/sii_image.h"

#define WIDE_ACURO ACURO ",clock-bits=64"

TEST(a_drifting_clock_keeps_what_it_gained)
{
    start_in(WIDE_ACURO ",clock-drift=10ppm", EC_INIT);
    pass_time(NS_PER_S);
    FAULT(0, "kind: clock-drift, by: -300 ppm, for: 2 s");
    pass_time(NS_PER_S);
    assert_int_equal(get(0, 0x0910, 8), 2 * NS_PER_S + (20 - 300) * NS_PER_US);
    pass_time(3 * NS_PER_S);
    assert_int_equal(get(0, 0x0910, 8), 5 * NS_PER_S + (50 - 600) * NS_PER_US);
}

/* Returns the second slave's system time difference, without its sign. */
static uint64_t compensate_drift(int cycles)
{
    for (; cycles > 0; cycles--) {
        pass_time(NS_PER_MS);
        ask_number(EC_ARMW, ec_physical(0, 0x0910), 0, 4);
    }
    return get(1, 0x092C, 4) & INT32_MAX;
}

TEST(drift_compensation_holds_a_small_drift_but_not_the_default_one)
{
    start_in(ACURO " " ACURO, EC_INIT);
    FAULT(1, "kind: clock-drift, by: 200 ppm");
    assert_in_range(compensate_drift(1000), 0, 10);
    FAULT(1, "kind: clock-drift");
    assert_true(compensate_drift(1000) > 400 * NS_PER_US);
}

TEST(a_clock_step_shows_in_the_difference_until_it_is_slewed_away)
{
    start_in(ACURO " " ACURO, EC_INIT);
    set(1, 0x0934, 0, 2);
    compensate_drift(500);
    FAULT(1, "kind: clock-step, by: -200 us");
    assert_in_range(compensate_drift(1), 199990, 200010);
    assert_in_range(compensate_drift(1500), 0, 10);
}

/* In OP, with a pulse at each whole millisecond, on a shaft that turns by 1024 steps in that time.
 */
static void start_on_sync0(void)
{
    start_in(ACURO, EC_PREOP);
    rig_ramp(&client.rig, 468.75, 0);
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    pass_time(10500 * NS_PER_US);
}

/* The instant that the inputs show in each of the next cycles, in quarters of a millisecond. */
static void assert_latches(const uint8_t *quarters, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        pass_time(NS_PER_MS);
        assert_in_range(read_position(0), quarters[i] * 256 - 1, quarters[i] * 256 + 1);
    }
}

TEST(sync0_moves_with_a_step_of_the_clock)
{
    start_on_sync0();
    FAULT(0, "kind: clock-step, by: 5250 us");
    assert_latches(BYTES(43, 47));
    FAULT(0, "kind: clock-step, by: -2250 us");
    assert_latches(BYTES(47, 47, 60, 64));
}

TEST(the_inputs_stand_still_for_each_lost_pulse)
{
    start_on_sync0();
    FAULT(0, "kind: lost-sync0, count: 3");
    assert_latches(BYTES(40, 40, 40, 56, 60));
    assert_status(0, 0x08, 0);

    /* Pulses count whether or not a frame comes. */
    FAULT(0, "kind: lost-sync0, count: 5");
    pass_time(4 * NS_PER_MS);
    assert_latches(BYTES(60, 84));
    FAULT(0, "kind: lost-sync0, count: 1");
    pass_time(3 * NS_PER_MS);
    assert_latches(BYTES(100));
}

TEST(a_lost_pulse_can_be_fatal)
{
    start_on_sync0();
    FAULT(0, "kind: lost-sync0, code: 0x002C");
    assert_status(0, 0x08, 0);
    pass_time(NS_PER_MS);
    assert_status(0, 0x14, 0x002C);
}

TEST(a_blank_sii_fails_its_checksum_at_the_next_start)
{
    start_in(ACURO, EC_PREOP);
    FAULT(0, "kind: blank-sii");
    assert_int_equal(sii_read(0, 0x08), UINT64_MAX);
    assert_status(0, 0x02, 0);
    power_cycle(0);
    assert_int_equal(get(0, 0x0502, 2) & 0x1800, 0x1800);
    assert_int_equal(get(0, 0x0110, 1) & 1, 0);
    assert_int_equal(client_request(&client, 0, 0x02).state, 0x01);
    rig_clear(&client.rig, 0);
    assert_int_equal(get(0, 0x0502, 2) & 0x1800, 0);
    client_reach(&client, 0, EC_OP);
}

TEST(a_blank_sii_can_be_written_without_harm_to_the_encoders_own)
{
    start_in(ACURO, EC_INIT);
    FAULT(0, "kind: blank-sii");
    set(0, 0x0502, 0x1234000000080201, 8);
    assert_int_equal(sii_read(0, 0x08), 0xFFFFFFFFFFFF1234);
    rig_clear(&client.rig, 0);
    assert_int_equal(sii_read(0, 0x08), 0x0000054720041961);
}

static void restart_and_ask_for_preop(void)
{
    power_cycle(0);
    assert_true(ec_plain_master_configure(&client.master, 0));
    set(0, 0x0120, 0x02, 2);
}

TEST(a_slow_firmware_finds_the_first_request_waiting)
{
    start_in(SENDIX, EC_OP);
    FAULT(0, "kind: slow-boot, by: 750 ms, count: 1");
    assert_status(0, 0x08, 0);
    restart_and_ask_for_preop();
    pass_time(750 * NS_PER_MS - 1);
    assert_int_equal(poke(0x0120, BYTES(0x01, 0)), 0);
    assert_status(0, 0x01, 0);
    pass_time(1);
    assert_status(0, 0x02, 0);
    restart_and_ask_for_preop();
    assert_status(0, 0x02, 0);
}

TEST(a_hung_firmware_starts_when_the_fault_ends)
{
    start_in(ACURO, EC_OP);
    FAULT(0, "kind: no-boot, for: 60 s");
    assert_status(0, 0x08, 0);
    restart_and_ask_for_preop();
    pass_time(60 * NS_PER_S - 1);
    assert_status(0, 0x01, 0);
    pass_time(1);
    assert_status(0, 0x02, 0);
    client_reach(&client, 0, EC_OP);
}

TEST(each_step_up_can_be_refused_with_any_code)
{
    static const struct {
        const char *name;
        unsigned asked, shown;
    } steps[] = {{"preop", 2, 0x11}, {"boot", 3, 0x11}, {"safeop", 4, 0x12}, {"op", 8, 0x14}};

    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        start_in(ACURO, EC_INIT);
        FAULT(0, "kind: refuse-state, state: %s, code: 0x8123, count: 2", steps[i].name);
        for (int attempt = 0; attempt < 2; attempt++) {
            client_try(&client, 0, steps[i].asked);
            assert_status(0, steps[i].shown, 0x8123);
        }
        client_reach(&client, 0, steps[i].asked);
    }
}

TEST(asking_again_does_not_put_off_a_slow_change)
{
    start_in(SENDIX, EC_PREOP);
    FAULT(0, "kind: slow-state-change, state: op, by: 30 ms");
    client_reach(&client, 0, EC_SAFEOP);
    for (int ms = 0; ms < 30; ms++) {
        assert_int_equal(client_request(&client, 0, 0x08).state, 0x04);
        pass_time(NS_PER_MS);
    }
    assert_status(0, 0x08, 0);
}

TEST(another_request_replaces_a_slow_change)
{
    start_in(SENDIX, EC_SAFEOP);
    FAULT(0, "kind: slow-state-change, count: 1");
    assert_int_equal(client_request(&client, 0, 0x08).state, 0x04);
    assert_int_equal(client_request(&client, 0, 0x02).state, 0x02);
    pass_time(2 * NS_PER_S);
    assert_status(0, 0x02, 0);
}

TEST(a_fall_out_of_op_shows_its_code_and_stops_the_inputs)
{
    uint8_t inputs[4];

    start_in(ACURO, EC_OP);
    FAULT(0, "kind: fall-out-of-op");
    assert_status(0, 0x14, 0x001A);
    assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 0);
    FAULT(0, "kind: fall-out-of-op, state: init");
    assert_status(0, 0x14, 0x001A);
    client_reach(&client, 0, EC_OP);
    FAULT(0, "kind: fall-out-of-op, state: init, code: 0x0051");
    assert_status(0, 0x11, 0x0051);
    client_reach(&client, 0, EC_OP);
    FAULT(0, "kind: fall-out-of-op, state: preop, code: 0");
    assert_status(0, 0x02, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_drifting_clock_keeps_what_it_gained),
        CASE(drift_compensation_holds_a_small_drift_but_not_the_default_one),
        CASE(a_clock_step_shows_in_the_difference_until_it_is_slewed_away),
        CASE(sync0_moves_with_a_step_of_the_clock),
        CASE(the_inputs_stand_still_for_each_lost_pulse),
        CASE(a_lost_pulse_can_be_fatal),
        CASE(a_blank_sii_fails_its_checksum_at_the_next_start),
        CASE(a_blank_sii_can_be_written_without_harm_to_the_encoders_own),
        CASE(a_slow_firmware_finds_the_first_request_waiting),
        CASE(a_hung_firmware_starts_when_the_fault_ends),
        CASE(each_step_up_can_be_refused_with_any_code),
        CASE(asking_again_does_not_put_off_a_slow_change),
        CASE(another_request_replaces_a_slow_change),
        CASE(a_fall_out_of_op_shows_its_code_and_stops_the_inputs),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
