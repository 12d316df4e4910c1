/* Baumer EB360: position, speed, acceleration and gear (chapters 4.4 and 14.2), and 2110h. */
#include "tests/unit/support/co_client.h"

static void turn_steadily(double rpm)
{
    rig_ramp(&co.rig, rpm, 0);
    co_wait_ms(1000);
}

TEST(ch_4_4_1_each_position_has_its_own_scaling_direction_and_preset)
{
    co_start(EB360 ",6001h=360,6002h=1000");
    rig_place(&co.rig, 65536 + 2.5);
    assert_object(0x6004, 0, (65538 * 360 + 180) % 1000);
    assert_object(0x6008, 0, 0x100028000);
    assert_object(0x6502, 0, 2);
    co_write(0x6000, 0, 1);
    assert_object(0x6004, 0, 0xBFFF6000);
    assert_object(0x6008, 0, (UINT64_C(1) << 46) - 0x100028000);
    co_write(0x6003, 0, 11);
    co_write(0x6009, 0, 0x3FFF00000022);
    assert_object(0x6004, 0, 11);
    assert_object(0x6008, 0, 0x3FFF00000022);
    assert_object(0x600C, 0, 0x00028000);
}

TEST(ch_4_4_1_a_singleturn_stays_within_one_turn_after_a_preset_too)
{
    co_start(EB360_ST);
    rig_place(&co.rig, 7.5);
    assert_object(0x6004, 0, 8192);
    assert_object(0x6008, 0, 32768);
    assert_object(0x600C, 0, 32768);
    assert_refused(0x6003, 0, 16384, 0x06090031);
    co_write(0x6003, 0, 0);
    rig_place(&co.rig, 7.25);
    assert_object(0x6004, 0, 12288);
    co_write(0x6002, 0, 5000);
    co_write(0x6003, 0, 0);
    rig_place(&co.rig, 7.75);
    assert_object(0x6004, 0, 8192 - 5000);
}

TEST(ch_4_4_1_examples_only_endless_mode_loses_its_reference)
{
    co_start(EB360 ",6001h=3600,6002h=29491200 " EB360 ",6001h=3600,6002h=100000");
    rig_place(&co.rig, 0x1p30 + 1);
    co.node = 2;
    assert_object(0x6004, 0, 1073741825 * INT64_C(3600) % 100000);
    co_reset(NMT_RESET_NODE);
    assert_object(0x6004, 0, 3600);
    co.node = 1;
    assert_object(0x6502, 0, 8192);
    assert_object(0x6004, 0, 3600);
    co_power_cycle();
    assert_object(0x6004, 0, 3600);
}

static void preset_and_cycle_power(void)
{
    rig_place(&co.rig, 1);
    co_write(0x6003, 0, 100);
    co_write(0x6009, 0, 200);
    co_power_cycle();
}

TEST(ch_4_4_1_presets_need_a_store_unless_bit_4_of_2110h_is_set)
{
    co_start(EB360);
    preset_and_cycle_power();
    assert_object(0x6004, 0, 16384);
    assert_object(0x6008, 0, 65536);
    co_write(0x2110, 0, 0x78);
    preset_and_cycle_power();
    assert_object(0x6004, 0, 100);
    assert_object(0x6008, 0, 200);
    co_write(0x6003, 0, 300);
    co_save_and_reset();
    assert_object(0x6004, 0, 300);
}

TEST(ch_4_4_2_example_3000_rpm_read_as_30000)
{
    co_start(EB360);
    turn_steadily(3000);
    assert_signed(0x6030, 1, 32767);
    assert_signed(0x2118, 0, 3000);
    co_write(0x6031, 3, 1000);
    co_write(0x6031, 4, 27307);
    assert_signed(0x6030, 1, 30000);
    turn_steadily(-3000);
    assert_signed(0x6030, 1, -30000);
    assert_signed(0x2118, 0, -3000);
    turn_steadily(-3300);
    assert_signed(0x6030, 1, -32768);
}

TEST(ch_4_4_2_the_filter_spans_the_integration_time)
{
    co_start(EB360 ",4001h=400");
    rig_ramp(&co.rig, 1200, 0);
    co_wait_ms(100);
    assert_signed(0x2118, 0, 300);
    co_wait_ms(300);
    assert_signed(0x2118, 0, 1200);
}

TEST(ch_4_4_2_the_raw_source_and_bit_0_of_2110h_ignore_the_direction)
{
    co_start(EB360 ",6000h=5,6031h:04=20");
    turn_steadily(300);
    assert_signed(0x6030, 1, -4096);
    assert_signed(0x2118, 0, -300);
    co_write(0x2110, 0, 0x69);
    assert_signed(0x6030, 1, 4096);
    co_write(0x2110, 0, 0x68);
    co_write(0x6031, 1, 2);
    assert_signed(0x6030, 1, 16384);
    assert_signed(0x2118, 0, 300);
}

TEST(ch_12_2_2124h_gives_the_direction_and_the_absolute_speed)
{
    co_start(EB360);
    turn_steadily(60);
    assert_object(0x2124, 1, 1);
    turn_steadily(-60);
    assert_object(0x2124, 1, 0);
    co_write(0x2124, 3, 1);
    assert_signed(0x2118, 0, 60);
    assert_object(0x2124, 1, 0);
    co_write(0x2124, 3, 2);
    assert_signed(0x2118, 0, -60);
    assert_object(0x2124, 1, 1);
}

TEST(ch_4_4_3_example_30000_rpm_a_second_read_as_about_30000)
{
    co_start(EB360 ",6000h=5");
    turn_steadily(-6000);
    rig_ramp(&co.rig, 6000, 400 * NS_PER_MS);
    co_wait_ms(400);
    assert_signed(0x6040, 1, 500 * 65536 / 1092);
    co_write(0x6041, 1, 1);
    assert_signed(0x6040, 1, -7502); /* 500 * 16384 / 1092 */
    co_write(0x6041, 3, 5);
    assert_signed(0x6040, 1, -32768);
    co_wait_ms(400);
    assert_signed(0x6040, 1, 0);
}

static void set_gear_75_to_10(unsigned on, uint32_t total_range)
{
    co_write(0x2001, 1, on);
    co_write(0x2001, 2, 75);
    co_write(0x2001, 3, 10);
    co_write(0x6002, 0, total_range);
}

TEST(ch_4_4_4_example_a_gear_of_75_to_10_applies_after_a_restart)
{
    co_start(EB360);
    rig_place(&co.rig, 3.75);
    co_write(0x6003, 0, 1);
    co_write(0x6009, 0, 1);
    set_gear_75_to_10(1, 10000);
    assert_object(0x6509, 0, 0);
    assert_object(0x6008, 0, 0x3C000);
    assert_object(0x6004, 0, 61440 % 10000);
    co_save_and_reset();
    assert_object(0x6004, 0, 5000);
    rig_place(&co.rig, -1.5);
    assert_object(0x6004, 0, 8000);
}

TEST(ch_4_4_4_a_geared_singleturn_loses_its_position_with_the_power)
{
    co_start(EB360_ST);
    set_gear_75_to_10(1, 30000);
    co_save_and_reset();
    rig_place(&co.rig, 3.75);
    assert_object(0x6004, 0, 15000);
    co_power_cycle();
    assert_object(0x6004, 0, 3000);
}

TEST(ch_4_4_4_and_14_2_a_gear_beyond_65536_steps_a_turn_is_not_stored)
{
    for (unsigned legacy = 0; legacy <= 1; legacy++) {
        co_start(legacy ? EB360 ",2110h=8" : EB360);
        set_gear_75_to_10(1 + legacy, 491521);
        assert_refused(0x1010, 1, SAVE, 0x08000021);
        co_write(0x6002, 0, 491519);
        assert_refused(0x1010, 1, SAVE, 0);
    }
}

TEST(ch_14_2_example_the_legacy_gear_has_other_values_and_types_and_heeds_6001h)
{
    co_start(EB360);
    co_write(0x2110, 0, 0x28);
    assert_object(0x2001, 1, 1);
    assert_refused(0x2001, 1, 0, 0x06090030);
    assert_int_equal(co_size(0x2001, 2), 2);
    assert_int_equal(co_size(0x2001, 3), 2);
    set_gear_75_to_10(2, 10000);
    co_write(0x6001, 0, 10000);
    co_save_and_reset();
    rig_place(&co.rig, 11.25);
    assert_object(0x6004, 0, 5000);
    co_write(0x6002, 0, 40000);
    assert_object(0x6004, 0, 15000);
}

TEST(ch_14_1_without_bit_5_of_2110h_the_speed_has_32_bits)
{
    co_start(EB360);
    co_write(0x2110, 0, 0x48);
    CO_MAP(0x60300120, 0x60400110);
    co_save_and_reset();
    turn_steadily(-6000);
    assert_signed(0x6030, 1, -100 * 16384);
    co_nmt(NMT_START);
    assert_frame(0x181, "00 00 E7 FF 00 00");
}

TEST(ch_12_2_the_time_stamp_counts_microseconds_in_16_bits)
{
    co_start(EB360);
    CO_MAP(0x21200010);
    co_nmt(NMT_START);
    co_wait_ms(100);
    assert_int_equal(co.count, 2);
    assert_int_equal(
        (uint16_t)(get_le16(co.heard[1].frame.data) - get_le16(co.heard[0].frame.data)),
        100000 - 65536);
}

/* The CRC is our own choice; Python's binascii.crc_hqx(data, 0xFFFF) gives the value here. */
TEST(ch_12_2_the_safety_word_ends_a_pdo_of_64_bits)
{
    co_start(EB360);
    rig_place(&co.rig, 1.25);
    co_wait_ms(100);
    CO_MAP(0x60040020, 0x21180010, 0x21220010);
    co_nmt(NMT_START);
    assert_frame(0x181, "00 50 00 00 00 00 22 1B");
    CO_MAP(0x60040020, 0x21220010, 0x21240108, 0x21240208);
    co_wait_ms(100);
    assert_frame(0x181, "00 50 00 00 00 00 01 00");
}

TEST(ch_12_1_1f80h_starts_the_node_after_its_boot_up)
{
    co_start(EB360);
    co_write(0x1F80, 0, 8);
    assert_int_equal(co_state(), 0x7F);
    co_save_and_reset();
    assert_int_equal(co_state(), 0x05);
    assert_frame(0x181, "00 00 00 00");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(ch_4_4_1_each_position_has_its_own_scaling_direction_and_preset),
        CO_TEST(ch_4_4_1_a_singleturn_stays_within_one_turn_after_a_preset_too),
        CO_TEST(ch_4_4_1_examples_only_endless_mode_loses_its_reference),
        CO_TEST(ch_4_4_1_presets_need_a_store_unless_bit_4_of_2110h_is_set),
        CO_TEST(ch_4_4_2_example_3000_rpm_read_as_30000),
        CO_TEST(ch_4_4_2_the_filter_spans_the_integration_time),
        CO_TEST(ch_4_4_2_the_raw_source_and_bit_0_of_2110h_ignore_the_direction),
        CO_TEST(ch_12_2_2124h_gives_the_direction_and_the_absolute_speed),
        CO_TEST(ch_4_4_3_example_30000_rpm_a_second_read_as_about_30000),
        CO_TEST(ch_4_4_4_example_a_gear_of_75_to_10_applies_after_a_restart),
        CO_TEST(ch_4_4_4_a_geared_singleturn_loses_its_position_with_the_power),
        CO_TEST(ch_4_4_4_and_14_2_a_gear_beyond_65536_steps_a_turn_is_not_stored),
        CO_TEST(ch_14_2_example_the_legacy_gear_has_other_values_and_types_and_heeds_6001h),
        CO_TEST(ch_14_1_without_bit_5_of_2110h_the_speed_has_32_bits),
        CO_TEST(ch_12_2_the_time_stamp_counts_microseconds_in_16_bits),
        CO_TEST(ch_12_2_the_safety_word_ends_a_pdo_of_64_bits),
        CO_TEST(ch_12_1_1f80h_starts_the_node_after_its_boot_up),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
