/* Baumer EAM580RS: diagnostics (chapters 5.1.13 and 5.3) and operating functions (chapter 6). */
#include "tests/unit/support/co_client.h"

TEST(ch_5_1_13_2_and_3_times_and_power_cycles_are_counted)
{
    co_start(EAM ",age=2h");
    co_wait_ms(359000);
    assert_object(0x2A00, 1, 360);
    assert_object(0x2A00, 2, 7560);
    assert_object(0x6508, 0, 21);
    co_reset(NMT_RESET_NODE);
    assert_object(0x2A00, 1, 1);
    assert_object(0x2A01, 0, 1);
    co_power_cycle();
    assert_object(0x2A00, 2, 7562);
    assert_object(0x2A01, 0, 2);
}

TEST(ch_5_1_13_4_to_6_supply_battery_and_temperature_are_measured)
{
    co_start(EAM);
    rig_set_supply(&co.rig, 0, 30);
    rig_set_temperature(&co.rig, 0, -20);
    co_wait_ms(100);
    rig_set_supply(&co.rig, 0, 12.5);
    rig_set_temperature(&co.rig, 0, 70);
    co_wait_ms(100);
    rig_set_supply(&co.rig, 0, 20);
    rig_set_temperature(&co.rig, 0, 40);
    rig_set_battery(&co.rig, 0, 3.25);
    assert_signed(0x2A20, 1, 20000);
    assert_signed(0x2A20, 2, 12500);
    assert_signed(0x2A20, 3, 30000);
    assert_signed(0x2A40, 1, 40);
    assert_signed(0x2A40, 2, -20);
    assert_signed(0x2A40, 3, 70);
    assert_signed(0x2A80, 1, 3250);
}

TEST(ch_5_1_13_7_revolutions_are_counted_in_each_direction)
{
    co_start(EAM);
    rig_ramp(&co.rig, 600, 0);
    co_wait_ms(1050);
    rig_ramp(&co.rig, -600, 0);
    co_wait_ms(400);
    rig_ramp(&co.rig, 0, 0);
    co_power_cycle();
    assert_object(0x2A81, 1, 10);
    assert_object(0x2A81, 2, 3);
}

TEST(ch_5_3_5_a_warning_and_an_alarm_can_be_injected)
{
    co_start(EAM);
    co_write(0x2116, 1, 1);
    assert_int_equal(co_take_all(0x81), 1);
    assert_int_not_equal(co_read(0x6505, 0) & 0x7014, 0);
    assert_object(0x6503, 0, 0);
    co_write(0x2116, 2, 1);
    assert_int_equal(co_take_all(0x81), 1);
    assert_int_not_equal(co_read(0x6503, 0) & 0xF003, 0);
    assert_object(0x1001, 0, 0x01);
    co_write(0x2116, 1, 0);
    co_write(0x2116, 2, 0);
    assert_frame(0x81, "00 00 00 00 00 00 00 00");
    assert_object(0x6505, 0, 0);
}

TEST(ch_5_3_5_an_injection_ends_with_a_reset_unless_it_is_the_factory_value)
{
    co_start(EAM ",2116h:02=1");
    co_write(0x2116, 1, 1);
    co_reset(NMT_RESET_COMMUNICATION);
    assert_object(0x6505, 0, 0);
    assert_object(0x1001, 0, 0x01);
}

TEST(ch_5_3_6_to_9_every_supported_alarm_and_warning_can_occur_and_no_other)
{
    unsigned alarms = 0;
    unsigned warnings = 0;

    for (unsigned bit = 0; bit < 32; bit++) {
        co_start(EAM);
        rig_device(&co.rig, 0)->forced_causes = 1U << bit;
        co_wait_ms(100);
        for (int boot = 0; boot < 2; boot++) {
            alarms |= (unsigned)co_read(0x6503, 0);
            warnings |= (unsigned)co_read(0x6505, 0);
            assert_int_equal(co_read(0x1001, 0) & ~0x95U, 0);
            co_power_cycle();
        }
    }
    assert_int_equal(alarms, 0xF003);
    assert_int_equal(warnings, 0x7014);
}

TEST(ch_5_3_3_and_8_a_low_supply_is_a_voltage_error_and_a_low_battery_a_warning)
{
    co_start(EAM);
    rig_set_supply(&co.rig, 0, 9);
    rig_set_battery(&co.rig, 0, 2.8);
    co_wait_ms(100);
    assert_object(0x1001, 0, 0x05);
    assert_object(0x6505, 0, 0x0010);
}

TEST(ch_6_1_and_6_9_scaling_and_direction_shape_the_position_but_not_the_raw_value)
{
    co_start(EAM ",6001h=3600,6002h=36000");
    rig_place(&co.rig, 12.25);
    assert_object(0x6004, 0, 2 * 3600 + 900);
    co_write(0x6000, 0, 5);
    assert_object(0x6004, 0, 36000 - 2 * 3600 - 900);
    assert_object(0x6500, 0, 5);
    assert_object(0x600C, 0, 12 * 16384 + 4096);
    co_write(0x6000, 0, 0);
    assert_object(0x6004, 0, 12 * 16384 + 4096);
}

TEST(ch_6_2_and_3_the_speed_is_valid_after_its_integration_time)
{
    co_start(EAM ",6001h=1000,6000h=5");
    rig_place(&co.rig, 0.0005);
    co_wait_ms(100);
    rig_ramp(&co.rig, 600, 0);
    co_wait_ms(50);
    assert_signed(0x6030, 1, -5000);
    co_wait_ms(50);
    assert_signed(0x6030, 1, -10000);
    co_write(0x6031, 3, 4);
    assert_signed(0x6030, 1, -32768);
    co_write(0x6031, 1, 2);
    co_write(0x6031, 4, 40);
    assert_signed(0x6030, 1, 16384);
}

TEST(ch_6_4_example_6000_rpm_within_a_second)
{
    co_start(EAM);
    rig_ramp(&co.rig, 6000, NS_PER_S);
    co_wait_ms(500);
    assert_signed(0x6040, 1, 32767);
    co_write(0x6041, 4, 1024);
    assert_signed(0x6040, 1, 100 * 16384 / 1024);
}

TEST(ch_6_6_example_a_gear_of_75_to_10)
{
    co_start(EAM);
    co_write(0x6002, 0, 10000);
    co_write(0x2001, 2, 75);
    co_write(0x2001, 3, 10);
    co_write(0x2001, 1, 1);
    rig_place(&co.rig, 1);
    assert_object(0x6004, 0, 1333);
    rig_place(&co.rig, 7.5 * 1000000 + 3.75);
    assert_object(0x6004, 0, 5000);
}

TEST(ch_6_6_example_the_full_range_over_16384_turns_and_a_gear_beyond_the_limit)
{
    co_start(EAM);
    co_write(0x2001, 1, 1);
    assert_refused(0x1010, 1, SAVE, 0x06040043);
    co_write(0x2001, 2, 16384);
    co_save_and_reset();
    rig_place(&co.rig, 1);
    assert_object(0x6004, 0, 262144);
}

TEST(ch_6_11_example_1_needs_no_reference_however_far_it_turns_without_power)
{
    co_start(EAM ",6001h=3600,6002h=29491200");
    rig_place(&co.rig, 0x1p30 + 5);
    co_power_cycle();
    assert_object(0x6004, 0, 5 * 3600);
}

TEST(ch_6_11_example_2_is_endless_within_2_to_the_29_turns_without_power)
{
    co_start(EAM ",6001h=3600,6002h=100000");
    rig_place(&co.rig, 536870911);
    co_power_cycle();
    assert_object(0x6004, 0, 536870911 * INT64_C(3600) % 100000);
    co_wait_ms(300000);
    rig_place(&co.rig, 1073741820);
    co_power_cycle();
    rig_place(&co.rig, 1073741830);
    assert_object(0x6004, 0, 1073741830 * INT64_C(3600) % 100000);
    co_power_cycle(); /* within 5 minutes, and so beyond 2^29 turns from the latest count */
    assert_object(0x6004, 0, 6 * 3600);
}

TEST(ch_6_12_and_13_a_preset_sets_the_offset)
{
    co_start(EAM ",6002h=100000");
    rig_place(&co.rig, 2);
    assert_refused(0x6003, 0, 100000, 0x06090031);
    co_write(0x6003, 0, 768);
    assert_signed(0x6509, 0, -32000);
    rig_place(&co.rig, 1);
    assert_object(0x6004, 0, 100000 + 768 - 16384);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(ch_5_1_13_2_and_3_times_and_power_cycles_are_counted),
        CO_TEST(ch_5_1_13_4_to_6_supply_battery_and_temperature_are_measured),
        CO_TEST(ch_5_1_13_7_revolutions_are_counted_in_each_direction),
        CO_TEST(ch_5_3_5_a_warning_and_an_alarm_can_be_injected),
        CO_TEST(ch_5_3_5_an_injection_ends_with_a_reset_unless_it_is_the_factory_value),
        CO_TEST(ch_5_3_6_to_9_every_supported_alarm_and_warning_can_occur_and_no_other),
        CO_TEST(ch_5_3_3_and_8_a_low_supply_is_a_voltage_error_and_a_low_battery_a_warning),
        CO_TEST(ch_6_1_and_6_9_scaling_and_direction_shape_the_position_but_not_the_raw_value),
        CO_TEST(ch_6_2_and_3_the_speed_is_valid_after_its_integration_time),
        CO_TEST(ch_6_4_example_6000_rpm_within_a_second),
        CO_TEST(ch_6_6_example_a_gear_of_75_to_10),
        CO_TEST(ch_6_6_example_the_full_range_over_16384_turns_and_a_gear_beyond_the_limit),
        CO_TEST(ch_6_11_example_1_needs_no_reference_however_far_it_turns_without_power),
        CO_TEST(ch_6_11_example_2_is_endless_within_2_to_the_29_turns_without_power),
        CO_TEST(ch_6_12_and_13_a_preset_sets_the_offset),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
