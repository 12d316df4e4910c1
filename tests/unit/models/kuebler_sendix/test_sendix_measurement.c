/* The Sendix's PDO, scaling, preset, speed, acceleration and working areas. */
#include "tests/unit/support/encoder.h"

enum {
    REVERSED = 0x0001,
    SCALING = 0x0004,
    UNITS_PER_SECOND = 0x2000
};

/* The start-up list of chapter 6, with these five entries. */
static void start_up_with(const uint32_t entries[5], size_t input_size)
{
    start("kuebler-5868");
    assert_int_equal(client_sdo_set(&client, 0, 0x1C12, 0, 0, 1), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 0, 0, 1), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1A00, 0, 0, 1), 0);
    for (unsigned i = 0; i < 5; i++) {
        assert_int_equal(client_sdo_set(&client, 0, 0x1A00, i + 1, entries[i], 4), 0);
    }
    assert_int_equal(client_sdo_set(&client, 0, 0x1A00, 0, 5, 1), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 1, 0x1A00, 2), 0);
    assert_int_equal(client_sdo_set(&client, 0, 0x1C13, 0, 1, 1), 0);
    client_size_inputs(&client, 0, input_size);
    assert_int_equal(client_request(&client, 0, EC_SAFEOP).state, EC_SAFEOP);
    assert_int_equal(client_request(&client, 0, EC_OP).state, EC_OP);
}

static int32_t speed_after(double rpm, int64_t duration_ns)
{
    rig_ramp(&client.rig, rpm, 0);
    pass(duration_ns);
    return (int32_t)get(0x6030, 1);
}

TEST(ch6_the_start_up_list_leads_to_the_inputs_shown_in_ch8)
{
    start_up_with((const uint32_t[]){0x60040020, 0x60300120, 0x64000008, 0x21200008, 0x10010108},
                  11);
    assert_int_equal(client_get(&client, 0, 0x0802, 2), 246);
    assert_int_equal(client_get(&client, 0, 0x080A, 2), 246);
    rig_place(&client.rig, 86912 / 8192.0);
    rig_set_temperature(&client.rig, 0, 26);
    assert_memory_equal(cycles(2, 60 * NS_PER_S).bytes, "\x80\x53\x01\0\0\0\0\0\x12\x5A\0", 11);
}

TEST(ch14_its_shorter_mapping_is_accepted_too)
{
    start_up_with((const uint32_t[]){0x60040020, 0x60300110, 0x64000108, 0x21200108, 0x10010108},
                  9);
    rig_ramp(&client.rig, -600, 0);
    assert_memory_equal(cycles(2, NS_PER_S).bytes + 4, "\xA8\xFD\x92\x59\0", 5);
}

TEST(ch8_there_are_no_inputs_in_preop)
{
    uint8_t inputs[11];

    start("kuebler-5868");
    assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 0);
    reach(EC_SAFEOP);
    assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 1);
}

static int new_positions_in_100_cycles(int64_t period_ns)
{
    int count = 0;

    start("kuebler-5868");
    rig_ramp(&client.rig, 3000, 0);
    reach_op_on_sync0(period_ns);
    for (uint32_t i = 0, last = get_le32(cycles(4, period_ns).bytes); i < 100; i++) {
        const uint32_t position = get_le32(cycles(1, period_ns).bytes);

        count += position != last;
        last = position;
    }
    return count;
}

TEST(ch11_cycles_below_125_us_lose_data)
{
    assert_int_equal(new_positions_in_100_cycles(125 * NS_PER_US), 100);
    assert_int_equal(new_positions_in_100_cycles(124 * NS_PER_US), 50);
}

TEST(ch10_scaling_follows_the_formula_at_once)
{
    start("kuebler-5868");
    reach(EC_OP);
    put(0x6001, 0, 12000);
    put(0x6002, 0, 106800);
    assert_int_equal(position_at(10.25), 123000 - 106800);
    assert_int_equal(position_at(4095.5), 49146000 % 106800);
    assert_int_equal(position_at(4096.5), 6000);
}

TEST(ch16_without_scaling_the_position_has_16_and_12_bits)
{
    start("kuebler-5868");
    put(0x6000, 0, 0);
    assert_int_equal(get(0x6500, 0), 0);
    assert_int_equal(position_at(1.5), 0x18000);
    assert_int_equal(position_at(-0.5), 0x0FFF8000);
}

TEST(ch16_bit_0_reverses_the_count)
{
    start("kuebler-5868");
    put(0x6000, 0, SCALING | REVERSED);
    assert_int_equal(position_at(-2), 2 * 8192);
    assert_int_equal(position_at(1), 33554432 - 8192);
}

TEST(ch16_a_preset_sets_the_position_and_can_be_stored)
{
    start("kuebler-5868");
    rig_place(&client.rig, 3321 / 8192.0);
    put(0x6003, 0, 9000);
    assert_int_equal(get(0x6004, 0), 9000);
    assert_int_equal(get(0x6509, 0), 5679); /* as in chapter 13 */
    put(0x1010, 1, SAVE);
    power_cycle();
    assert_int_equal(position_at(1), 8192 + 5679);
}

TEST(ch16_speed_is_in_rpm_and_its_sign_is_bit_7_of_the_area_state)
{
    static const int speeds[] = {7500, 600, 6, 0, -6, -7500};

    start("kuebler-5868");
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        assert_int_equal(speed_after(speeds[i], NS_PER_S), speeds[i]);
        assert_int_equal(get(0x6400, 0) >> 7, speeds[i] < 0);
    }
}

/* 1875 rpm are 2048 sensor steps a millisecond, so no rounding blurs these. */
TEST(ch17_bit_13_gives_units_a_second_with_both_corrections)
{
    start("kuebler-5868");
    put(0x6000, 0, SCALING | UNITS_PER_SECOND);
    assert_int_equal(speed_after(1875, NS_PER_S), 8192 * 1875 / 60);
    put(0x2130, 1, 200); /* a measuring wheel of 200 mm */
    assert_int_equal(get(0x6030, 1), 6250);
    put(0x2130, 2, 3);
    assert_int_equal(get(0x6030, 1), 3 * 6250);
    put(0x6000, 0, SCALING);
    assert_int_equal(get(0x6030, 1), 1875);
}

TEST(ch17_the_interval_is_1_10_or_100_ms_by_the_speed)
{
    static const int cases[][2] = {{1875, 1}, {300, 10}, {30, 100}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start("kuebler-5868");
        assert_int_equal(speed_after(cases[i][0], cases[i][1] * NS_PER_MS - 1), 0);
        pass(1);
        assert_int_equal(get(0x6030, 1), cases[i][0]);
    }
}

TEST(ch17_the_history_table_makes_a_moving_average)
{
    start("kuebler-5868");
    put(0x2130, 3, 5);
    assert_int_equal(speed_after(1875, NS_PER_S), 1875);
    rig_ramp(&client.rig, 3750, 0);
    for (int i = 1; i <= 5; i++) {
        pass(NS_PER_MS);
        assert_int_equal(get(0x6030, 1), 1875 + i * 375);
    }
}

/* One step more or less in a window of 32 ms is 0.9 rpm/s. */
TEST(ch16_acceleration_is_the_change_of_speed_and_negative_when_it_drops)
{
    start("kuebler-5868");
    put(0x2130, 3, 32);
    assert_int_equal(speed_after(1875, NS_PER_S), 1875);
    assert_int_equal(get(0x6040, 1), 0);
    rig_ramp(&client.rig, 3875, NS_PER_S);
    pass(NS_PER_S / 2);
    assert_in_range(get(0x6040, 1), 1998, 2002);
    pass(NS_PER_S);
    rig_ramp(&client.rig, 2875, NS_PER_S);
    pass(NS_PER_S / 2);
    assert_in_range(-(int16_t)get(0x6040, 1), 998, 1002);
}

TEST(ch16_each_working_area_reports_both_sides)
{
    static const unsigned states[][2] = {{99, 0x24},  {100, 0x20}, {150, 0x00},
                                         {200, 0x00}, {201, 0x02}, {301, 0x12}};

    start("kuebler-5868");
    put(0x6401, 1, 100);
    put(0x6402, 1, 200);
    put(0x6401, 2, 150);
    put(0x6402, 2, 300);
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        rig_place(&client.rig, states[i][0] / 8192.0);
        assert_int_equal(get(0x6400, 0), states[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch6_the_start_up_list_leads_to_the_inputs_shown_in_ch8),
        ENCODER_TEST(ch14_its_shorter_mapping_is_accepted_too),
        ENCODER_TEST(ch8_there_are_no_inputs_in_preop),
        ENCODER_TEST(ch11_cycles_below_125_us_lose_data),
        ENCODER_TEST(ch10_scaling_follows_the_formula_at_once),
        ENCODER_TEST(ch16_without_scaling_the_position_has_16_and_12_bits),
        ENCODER_TEST(ch16_bit_0_reverses_the_count),
        ENCODER_TEST(ch16_a_preset_sets_the_position_and_can_be_stored),
        ENCODER_TEST(ch16_speed_is_in_rpm_and_its_sign_is_bit_7_of_the_area_state),
        ENCODER_TEST(ch17_bit_13_gives_units_a_second_with_both_corrections),
        ENCODER_TEST(ch17_the_interval_is_1_10_or_100_ms_by_the_speed),
        ENCODER_TEST(ch17_the_history_table_makes_a_moving_average),
        ENCODER_TEST(ch16_acceleration_is_the_change_of_speed_and_negative_when_it_drops),
        ENCODER_TEST(ch16_each_working_area_reports_both_sides),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
