/* The ACURO's four PDOs, its speed, and its cycle times. */
#include "tests/unit/support/encoder.h"

/* At 600 rpm it makes 10240 steps a second, which fit the speed's 16 bits unscaled. */
#define COARSE "hengstler-ac58,st-bits=10"

static void start_with_pdo(const char *spec, unsigned pdo)
{
    start(spec);
    put(0x1C13, 0, 0);
    put(0x1C13, 1, pdo);
    put(0x1C13, 0, 1);
}

static void reach_op(bool on_sync0, int64_t period_ns)
{
    if (on_sync0) {
        reach_op_on_sync0(period_ns);
    } else {
        reach(EC_OP);
    }
}

static int speed_in(struct inputs inputs)
{
    return (int16_t)get_le16(inputs.bytes + 4);
}

static int speed_at(double rpm, int64_t period_ns)
{
    rig_ramp(&client.rig, rpm, 0);
    return speed_in(cycles((int)(400 * NS_PER_MS / period_ns), period_ns));
}

TEST(ch5_5_5_each_pdo_has_its_length)
{
    static const size_t lengths[] = {4, 5, 8, 8};

    for (unsigned i = 0; i < COUNT_OF(lengths); i++) {
        start_with_pdo("hengstler-ac58", 0x1A00 + i);
        rig_place(&client.rig, 1.5);
        client_size_inputs(&client, 0, lengths[i] + 1);
        assert_int_equal(client_request(&client, 0, EC_SAFEOP).code, 0x001E);
        client_size_inputs(&client, 0, lengths[i]);
        assert_int_equal(client_request(&client, 0, EC_SAFEOP | EC_STATE_ERROR).state, EC_SAFEOP);
        assert_int_equal(get_le32(cycles(1, NS_PER_MS).bytes), 0x30000);
    }
}

TEST(ch5_5_5_type_1_carries_the_warning_flags)
{
    start_with_pdo("hengstler-ac58", 0x1A01);
    put(0x2000, 3, 0x80020000);
    reach(EC_OP);
    assert_memory_equal(cycles(2, NS_PER_MS).bytes, "\0\0\0\0\0", 5);
    rig_place(&client.rig, 1);
    assert_memory_equal(cycles(2, NS_PER_MS).bytes, "\0\0\x02\0\x10", 5);
}

TEST(ch5_5_5_type_3_carries_the_system_time_of_the_latch)
{
    start_with_pdo("hengstler-ac58", 0x1A03);
    rig_ramp(&client.rig, 60, 0);

    /* The 5000th pulse comes after the 32-bit clock has wrapped. */
    const uint32_t latched = (uint32_t)(reach_op_on_sync0(NS_PER_MS) + 4999 * NS_PER_MS);
    const struct inputs inputs = cycles(5000, NS_PER_MS);

    assert_int_equal(get_le32(inputs.bytes), 655261); /* 4.99925 turns */
    assert_int_equal(get_le32(inputs.bytes + 4), latched);
    assert_int_equal(get(0x2009, 0), latched);
    power_cycle();
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 0, 0, 1), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 1, 0x1A03, 2), 0);
    assert_int_equal(get(0x2009, 0), 0);
}

TEST(ch6_1_system_time_reads_0_unless_it_is_in_the_pdo)
{
    start("hengstler-ac58");
    reach_op_on_sync0(NS_PER_MS);
    cycles(5, NS_PER_MS);
    assert_int_equal(get(0x2009, 0), 0);
}

TEST(ch6_2_5_speed_is_raw_steps_a_second_whatever_the_scaling)
{
    for (int on_sync0 = 0; on_sync0 < 2; on_sync0++) {
        start_with_pdo(COARSE, 0x1A02);
        put(0x6000, 0, 4);
        put(0x6001, 0, 16);
        reach_op(on_sync0, NS_PER_MS);
        assert_int_equal(speed_at(600, NS_PER_MS), 10240);
        assert_int_equal(get(0x2002, 6), 10240);
        assert_int_equal(speed_at(-600, NS_PER_MS), -10240);
        assert_int_equal(speed_at(0, NS_PER_MS), 0);
    }
}

TEST(ch6_2_5_multiplier_and_divider_set_the_unit_and_ignore_0)
{
    start_with_pdo("hengstler-ac58", 0x1A02);
    reach(EC_OP);
    put(0x2002, 2, 15);
    put(0x2002, 3, 32768);
    put(0x2002, 2, 0);
    put(0x2002, 3, 0);
    assert_int_equal(get(0x2002, 2), 15);
    assert_int_equal(speed_at(3000, NS_PER_MS), 3000);
}

/* How many of 30 cycles of 4 ms bring a new speed during a ramp. */
static int new_speeds(bool on_sync0, unsigned integration_ms)
{
    int count = 0;

    start_with_pdo("hengstler-ac58", 0x1A02);
    put(0x2002, 1, integration_ms);
    put(0x2002, 3, 1000);
    reach_op(on_sync0, 4 * NS_PER_MS);
    rig_ramp(&client.rig, 1000, NS_PER_S);
    for (int i = 0, last = speed_in(cycles(10, 4 * NS_PER_MS)); i < 30; i++) {
        const int speed = speed_in(cycles(1, 4 * NS_PER_MS));

        count += speed != last;
        last = speed;
    }
    return count;
}

TEST(ch6_2_5_integration_time_is_rounded_up_to_whole_cycles)
{
    for (int on_sync0 = 0; on_sync0 < 2; on_sync0++) {
        assert_int_equal(new_speeds(on_sync0, 9), 10);
        assert_int_equal(new_speeds(on_sync0, 8), 15);
        assert_int_equal(new_speeds(on_sync0, 0), 30);
    }
}

TEST(ch6_1_a_speed_beyond_16_bits_reads_7ffe)
{
    start_with_pdo(COARSE, 0x1A02);
    reach(EC_OP);
    put(0x2002, 3, 10240);
    put(0x2002, 2, 32765);
    assert_int_equal(speed_at(600, NS_PER_MS), 32765);
    put(0x2002, 2, 32767);
    assert_int_equal(speed_at(600, NS_PER_MS), 0x7FFE);
    assert_int_equal(speed_at(-600, NS_PER_MS), -32767);
    assert_int_equal(speed_at(6000, NS_PER_MS), 0x7FFE);
}

TEST(ch6_1_too_long_a_cycle_makes_the_speed_7fff)
{
    static const struct {
        const char *spec;
        int64_t period_ms;
        int speed;
    } cases[] = {{COARSE, 50, 10240},
                 {COARSE, 55, 0x7FFF},
                 {COARSE ",mt-bits=0", 1, 10240},
                 {COARSE ",mt-bits=0", 2, 0x7FFF}};

    for (int on_sync0 = 0; on_sync0 < 2; on_sync0++) {
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            start_with_pdo(cases[i].spec, 0x1A02);
            reach_op(on_sync0, cases[i].period_ms * NS_PER_MS);
            assert_int_equal(speed_at(600, cases[i].period_ms * NS_PER_MS), cases[i].speed);
        }
    }
}

TEST(ch6_1_a_speed_outside_its_limits_warns_with_ff00)
{
    static const int limits[][2] = {{4, 10241}, {5, 10239}};

    start_with_pdo(COARSE, 0x1A02);
    rig_ramp(&client.rig, -600, 0);
    reach(EC_OP);
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        put(0x2002, (unsigned)limits[i][0], 10240);
        cycles(200, NS_PER_MS);
        assert_no_emergency();
        put(0x2002, (unsigned)limits[i][0], limits[i][1]);
        cycles(200, NS_PER_MS);
        assert_emergency(0xFF00, 0, "\x01\0\0\0\0");
        assert_int_equal(get(0x6505, 0), 0x0001);
        put(0x2002, (unsigned)limits[i][0], 0);
        cycles(200, NS_PER_MS);
        assert_emergency(0, 0, "\x01\0\0\0\0");
        assert_int_equal(get(0x6505, 0), 0);
    }
}

TEST(ch9_minimum_cycle_times_are_those_of_table_12)
{
    static const uint32_t table_12[][3] = {{62500, 66600, 100000},
                                           {62500, 71400, 100000},
                                           {100000, 125000, 125000},
                                           {62500, 71400, 100000}};

    for (unsigned i = 0; i < COUNT_OF(table_12); i++) {
        start_with_pdo("hengstler-ac58", 0x1A00 + i);
        assert_int_equal(get(0x1C33, 5), table_12[i][0]);
        put(0x6000, 0, 4);
        assert_int_equal(get(0x1C33, 5), table_12[i][1]);
        put(0x6002, 0, 3000);
        assert_int_equal(get(0x1C33, 5), table_12[i][2]);
    }
}

TEST(ch9_a_cycle_below_the_minimum_is_counted_and_repeats_inputs)
{
    for (int on_sync0 = 0; on_sync0 < 2; on_sync0++) {
        int repeats = 0;

        start("hengstler-ac58");
        reach_op(on_sync0, 62500);
        cycles(100, 62500);
        assert_int_equal(get(0x1C33, 2), 62500);
        assert_int_equal(get(0x1C33, 12), 0);
        assert_int_equal(get(0x1C33, 32), 0);

        start("hengstler-ac58");
        rig_ramp(&client.rig, 3000, 0);
        reach_op(on_sync0, 31250);
        for (uint32_t i = 0, last = get_le32(cycles(10, 31250).bytes); i < 100; i++) {
            const uint32_t position = get_le32(cycles(1, 31250).bytes);

            repeats += position == last;
            last = position;
        }
        assert_int_equal(repeats, 50);
        assert_in_range(get(0x1C33, 12), 53, 55); /* every other one of 110 */
        assert_int_equal(get(0x1C33, 32), 1);
    }
}

TEST(ch9_scaling_the_speed_in_op_lengthens_the_cycle_at_once)
{
    start_with_pdo("hengstler-ac58", 0x1A02);
    reach_op_on_sync0(100 * NS_PER_US);
    put(0x2002, 3, 8);
    cycles(10, 100 * NS_PER_US);
    assert_int_equal(get(0x1C33, 32), 1);
    assert_int_equal(get(0x1C33, 5), 125000);
}

TEST(ch6_1_calc_and_copy_time_is_given_in_dc_mode_only)
{
    start("hengstler-ac58");
    reach(EC_OP);
    assert_int_equal(get(0x1C33, 1), 1);
    assert_int_equal(get(0x1C33, 6), 0);
    reach(EC_PREOP);
    reach_op_on_sync0(NS_PER_MS);
    assert_int_equal(get(0x1C33, 1), 2);
    assert_in_range(get(0x1C33, 6), 1, 62500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch5_5_5_each_pdo_has_its_length),
        ENCODER_TEST(ch5_5_5_type_1_carries_the_warning_flags),
        ENCODER_TEST(ch5_5_5_type_3_carries_the_system_time_of_the_latch),
        ENCODER_TEST(ch6_1_system_time_reads_0_unless_it_is_in_the_pdo),
        ENCODER_TEST(ch6_2_5_speed_is_raw_steps_a_second_whatever_the_scaling),
        ENCODER_TEST(ch6_2_5_multiplier_and_divider_set_the_unit_and_ignore_0),
        ENCODER_TEST(ch6_2_5_integration_time_is_rounded_up_to_whole_cycles),
        ENCODER_TEST(ch6_1_a_speed_beyond_16_bits_reads_7ffe),
        ENCODER_TEST(ch6_1_too_long_a_cycle_makes_the_speed_7fff),
        ENCODER_TEST(ch6_1_a_speed_outside_its_limits_warns_with_ff00),
        ENCODER_TEST(ch9_minimum_cycle_times_are_those_of_table_12),
        ENCODER_TEST(ch9_a_cycle_below_the_minimum_is_counted_and_repeats_inputs),
        ENCODER_TEST(ch9_scaling_the_speed_in_op_lengthens_the_cycle_at_once),
        ENCODER_TEST(ch6_1_calc_and_copy_time_is_given_in_dc_mode_only),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
