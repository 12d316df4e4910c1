/* Distributed clocks, and the instant at which a position is latched. */
#include <stdlib.h>

#include "tests/unit/protocols/ethercat/wire.h"

#define WRAP_NS (INT64_C(1) << 32)
#define WIDE ",clock-bits=64"
#define SYSTEM_TIME_2026 (INT64_C(26) * 365 * 24 * NS_PER_HOUR)

static void latch_receive_times(void)
{
    ask(EC_BWR, ec_physical(0, 0x0900), ZEROS(4));
}

static uint32_t round_trip_behind(size_t at)
{
    return (uint32_t)(get(at, 0x0904, 4) - get(at, 0x0900, 4));
}

TEST(receive_times_show_cables_and_forwarding)
{
    start_in(ACURO " " ACURO ",cable=100m " ACURO ",cable=10m" WIDE, EC_INIT);
    pass_time(WRAP_NS + 1000);
    latch_receive_times();
    pass_time(NS_PER_MS);

    /* 5 ns a metre and 500 ns a slave, in each direction. */
    assert_int_equal(get(0, 0x0900, 4), 1000);
    assert_int_equal(get(1, 0x0900, 4), 1000 + 500 + 500);
    assert_int_equal(get(2, 0x0918, 8), WRAP_NS + 2000 + 500 + 50);
    assert_int_equal(round_trip_behind(1), 2 * 550);
    assert_int_equal(round_trip_behind(0), 2 * 550 + 2 * 1000);
}

TEST(a_write_of_any_width_latches_and_stores_nothing)
{
    start_in(ACURO, EC_INIT);
    for (size_t size = 1; size <= 8; size *= 2) {
        pass_time(NS_PER_MS);
        set(0, 0x0900, UINT64_MAX, size);
        assert_int_equal(get(0, 0x0900, 8), client.rig.now_ns);
    }
}

TEST(port_1_latches_when_the_frame_returns_from_behind_out)
{
    struct frame frame;

    start_in(ACURO, EC_INIT);
    set_link(EC_END_OUT, true);
    frame_begin(&frame);
    frame_add(&frame, EC_BWR, ec_physical(0, 0x0900), ZEROS(4));
    assert_int_equal(frame_pass(&frame, EC_END_IN), EC_END_OUT);
    pass_time(7000);
    assert_int_equal(frame_pass(&frame, EC_END_OUT), EC_END_IN);
    set_link(EC_END_OUT, false);
    assert_int_equal(round_trip_behind(0), 7000);
}

TEST(system_time_is_local_time_plus_offset_minus_delay)
{
    start_in(SENDIX WIDE, EC_INIT);
    pass_time(NS_PER_S);
    power_cycle(0);
    pass_time(5000);
    set(0, 0x0920, SYSTEM_TIME_2026, 8);
    set(0, 0x0928, 300, 4);
    assert_int_equal(get(0, 0x0910, 8), SYSTEM_TIME_2026 + 5000 - 300);
}

TEST(a_32_bit_clock_wraps_and_has_no_upper_half)
{
    start_in(ACURO, EC_INIT);
    set(0, 0x0920, 0x11111111FFFFFF00, 8);
    pass_time(0x123);
    assert_int_equal(ask_number(EC_APRD, ec_physical(0, 0x0910), 0xABCDULL << 32, 8).value,
                     0xABCD00000023);
    assert_int_equal(get(0, 0x0920, 8), 0xFFFFFF00);
    assert_int_equal(peek(0x0914, 4).counter, 0);
}

TEST(a_crystal_drifts_by_its_error)
{
    start_in(SENDIX ",clock-drift=-50ppm" WIDE, EC_INIT);
    pass_time(10 * NS_PER_S);
    assert_int_equal(get(0, 0x0910, 8), 10 * NS_PER_S - 500 * NS_PER_US);
}

TEST(writing_the_system_time_does_not_set_it)
{
    start_in(SENDIX WIDE, EC_INIT);
    pass_time(NS_PER_S);
    set(0, 0x0934, 0x0C00, 2);
    set(0, 0x0910, 0, 8);
    assert_int_equal(get(0, 0x0910, 8), NS_PER_S);
    assert_int_equal(get(0, 0x092C, 4), NS_PER_S);
    set(0, 0x0910, NS_PER_S + 700, 4);
    assert_int_equal(get(0, 0x092C, 4), 0x80000000 | 700); /* sign and magnitude */
    set(0, 0x0930, 0x1000, 2);
    assert_int_equal(get(0, 0x092C, 4), 0);
    pass_time(NS_PER_S);
    assert_int_equal(get(0, 0x0910, 8), 2 * NS_PER_S);
}

/* What every master does: measure the delays, then give all clocks the same system time. */
static void align_clocks(size_t count)
{
    latch_receive_times();
    for (size_t at = 0; at < count; at++) {
        const uint32_t delay_ns =
            (round_trip_behind(0) - (at + 1 < count ? round_trip_behind(at) : 0)) / 2;

        set(at, 0x0928, delay_ns, 4);
        set(at, 0x0920, SYSTEM_TIME_2026 - get(at, 0x0918, 8), 8);
    }
}

static int lead_over_first_ns(size_t at)
{
    return (int32_t)(uint32_t)(get(at, 0x0910, 4) - get(0, 0x0910, 4));
}

TEST(drift_compensation_holds_the_clocks_together_across_the_wrap)
{
    start_in(ACURO ",clock-drift=30ppm " SENDIX ",clock-drift=-100ppm" WIDE " " ACURO
                   ",clock-drift=100ppm,cable=80m",
             EC_INIT);
    align_clocks(3);
    pass_time(100 * NS_PER_MS);
    assert_true(lead_over_first_ns(1) < -12000);
    assert_true(lead_over_first_ns(2) > 4000);
    for (int cycle = 0; cycle < 6000; cycle++) {
        assert_int_equal(ask_number(EC_ARMW, ec_physical(0, 0x0910), 0, cycle % 2 ? 4 : 8).counter,
                         3);
        pass_time(NS_PER_MS);
        for (size_t at = 1; at < 3 && cycle > 500; at++) {
            assert_in_range(abs(lead_over_first_ns(at)), 0, 10);
            assert_in_range(get(at, 0x092C, 4) & INT32_MAX, 0, 10);
        }
    }

    /* The rate was learnt, so the clocks stay close without help. */
    pass_time(100 * NS_PER_MS);
    assert_in_range(abs(lead_over_first_ns(1)), 0, 100);
}

/* An ACURO in PREOP, on a shaft that leaves 0 at 600 rpm. */
static void start_turning(const char *spec)
{
    start_in(spec, EC_PREOP);
    rig_ramp(&client.rig, 600, 0);
}

/* Within one step, which takes 763 ns. */
static void assert_latched_at(int64_t time_ns)
{
    const int64_t steps = time_ns * 10 * 131072 / NS_PER_S;

    assert_in_range(read_position(0), max_i64(steps - 1, 0), steps + 1);
}

static void wait_until(int64_t time_ns)
{
    pass_time(time_ns - client.rig.now_ns);
}

TEST(in_sm_mode_a_read_latches_for_the_next_one)
{
    static const int64_t reads_us[] = {1000, 2130, 2900, 500000, 500100};

    start_turning(ACURO);
    client_reach(&client, 0, EC_OP);
    for (size_t i = 0; i < COUNT_OF(reads_us); i++) {
        wait_until(reads_us[i] * NS_PER_US);
        assert_latched_at(i > 0 ? reads_us[i - 1] * NS_PER_US : 0);
    }
}

TEST(in_dc_mode_the_latch_keeps_to_the_grid_however_late_the_frame)
{
    static const int64_t reads_us[] = {10350, 10900,   11249,   11400,
                                       57777, 4294900, 4295600, 9000800};

    start_turning(ACURO);
    client_start_sync0(&client, 0, NS_PER_MS, 10250 * NS_PER_US);
    client_reach(&client, 0, EC_OP);
    wait_until(10249 * NS_PER_US);
    assert_latched_at(0);
    for (size_t i = 0; i < COUNT_OF(reads_us); i++) {
        const int64_t pulse_ns = ((reads_us[i] - 250) / 1000 * 1000 + 250) * NS_PER_US;

        /* No timer has run in between, as on a host that stalls. */
        client.rig.now_ns = reads_us[i] * NS_PER_US;
        assert_latched_at(pulse_ns);
        assert_int_equal(get(0, 0x0990, 4), (uint32_t)(pulse_ns + NS_PER_MS));
    }
}

TEST(a_latch_can_be_made_ahead_of_the_frame_and_is_the_same)
{
    start_turning(ACURO);
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    wait_until(1500 * NS_PER_US);
    assert_latched_at(NS_PER_MS);

    struct ec_chain *chain = &client.rig.bench->chain;

    ec_chain_work_ahead(chain, 1999 * NS_PER_US);
    assert_true(chain->slaves[0]->inputs.was_read);
    ec_chain_work_ahead(chain, 2100 * NS_PER_US);
    assert_false(chain->slaves[0]->inputs.was_read);
    wait_until(2500 * NS_PER_US);
    assert_latched_at(2 * NS_PER_MS);
    ec_chain_work_ahead(chain, 3100 * NS_PER_US);
    wait_until(5500 * NS_PER_US);
    assert_latched_at(5 * NS_PER_MS);
    assert_int_equal(chain->slaves[0]->inputs.missed_in_a_row, 2);
}

TEST(the_grid_follows_the_slaves_own_clock)
{
    start_turning(ACURO ",clock-drift=100ppm");
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    wait_until(NS_PER_S + 400 * NS_PER_US);
    assert_latched_at(999900010); /* 1 s / 1.0001 */
}

TEST(a_32_bit_start_time_may_lie_behind_the_wrap)
{
    start_turning(ACURO);
    wait_until(WRAP_NS - NS_PER_MS);
    client_start_sync0(&client, 0, 10 * NS_PER_MS, 3 * NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    wait_until(WRAP_NS + 15 * NS_PER_MS);
    assert_latched_at(WRAP_NS + 12 * NS_PER_MS);
}

TEST(a_start_time_in_the_past_gives_no_pulse_until_the_clock_gets_there_again)
{
    start_turning(ACURO);
    client_start_sync0(&client, 0, NS_PER_MS, -250 * NS_PER_US);
    client_reach(&client, 0, EC_SAFEOP);
    wait_until(WRAP_NS - NS_PER_MS);
    assert_latched_at(0);
    wait_until(WRAP_NS);
    assert_latched_at(WRAP_NS - 250 * NS_PER_US);
}

TEST(the_activation_bits_choose_when_pulses_start)
{
    /* The clock shows 2^32 ns + 1 ms, and the period is 10 ms. */
    static const struct {
        unsigned activation;
        uint64_t start, next_after_25_ms;
    } cases[] = {
        {0x03, WRAP_NS + 2000000, WRAP_NS + 32000000},
        {0x01, WRAP_NS + 2000000, WRAP_NS + 2000000},  /* without SYNC0 */
        {0x0A, WRAP_NS + 2000000, WRAP_NS + 32000000}, /* started by the write */
        {0x03, 2000000, 2000000},                      /* long past */
        {0x13, 2000000, WRAP_NS + 32000000},           /* widened */
        {0x23, 2000000, WRAP_NS + 31000000},           /* fired at once */
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start_in(SENDIX WIDE, EC_INIT);
        pass_time(WRAP_NS + NS_PER_MS);
        set(0, 0x09A0, 10 * NS_PER_MS, 4);
        set(0, 0x0981, cases[i].activation, 1);
        set(0, 0x0990, cases[i].start, 8);
        pass_time(25 * NS_PER_MS);
        assert_int_equal(get(0, 0x0990, 8), cases[i].next_after_25_ms);
    }
}

TEST(pulses_keep_their_system_time_when_the_offset_changes)
{
    start_turning(ACURO);
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    wait_until(5500 * NS_PER_US);
    set(0, 0x0920, 200 * NS_PER_US, 4);
    wait_until(7500 * NS_PER_US);
    assert_latched_at(6800 * NS_PER_US);
}

TEST(writing_the_activation_again_leaves_the_pulses_alone)
{
    start_turning(ACURO);
    client_start_sync0(&client, 0, NS_PER_MS, NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    wait_until(5500 * NS_PER_US);
    set(0, 0x0981, 0x03, 1);
    wait_until(7500 * NS_PER_US);
    assert_latched_at(7 * NS_PER_MS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(receive_times_show_cables_and_forwarding),
        CASE(a_write_of_any_width_latches_and_stores_nothing),
        CASE(port_1_latches_when_the_frame_returns_from_behind_out),
        CASE(system_time_is_local_time_plus_offset_minus_delay),
        CASE(a_32_bit_clock_wraps_and_has_no_upper_half),
        CASE(a_crystal_drifts_by_its_error),
        CASE(writing_the_system_time_does_not_set_it),
        CASE(drift_compensation_holds_the_clocks_together_across_the_wrap),
        CASE(in_sm_mode_a_read_latches_for_the_next_one),
        CASE(in_dc_mode_the_latch_keeps_to_the_grid_however_late_the_frame),
        CASE(a_latch_can_be_made_ahead_of_the_frame_and_is_the_same),
        CASE(the_grid_follows_the_slaves_own_clock),
        CASE(a_32_bit_start_time_may_lie_behind_the_wrap),
        CASE(a_start_time_in_the_past_gives_no_pulse_until_the_clock_gets_there_again),
        CASE(the_activation_bits_choose_when_pulses_start),
        CASE(pulses_keep_their_system_time_when_the_offset_changes),
        CASE(writing_the_activation_again_leaves_the_pulses_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
