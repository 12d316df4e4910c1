/* Hengstler AC58: what is stored, when it is loaded, and how that meets the preset. */
#include "tests/unit/support/encoder.h"

#define NO_PRESET 0xFFFFFFFF

static void scale(int64_t operating, int64_t units_per_turn, int64_t total_range)
{
    put(0x6000, 0, operating);
    put(0x6001, 0, units_per_turn);
    put(0x6002, 0, total_range);
}

static void activate_scaling(void)
{
    reach(EC_OP);
    reach(EC_PREOP);
}

static void store_preset_before_scaling(void)
{
    start("hengstler-ac58");
    rig_place(&client.rig, 10.25);
    scale(4, 4096, 1 << 24);
    put(0x6003, 0, 1000);
    put(0x1010, 1, SAVE);
    power_cycle();
}

TEST(ch_6_2_4_new_scaling_deletes_a_stored_preset_after_a_power_cycle_too)
{
    store_preset_before_scaling();
    reach(EC_OP);
    assert_int_equal(get(0x6004, 0), 41984);
    assert_int_equal(get(0x6003, 0), NO_PRESET);
    assert_int_equal(get(0x6509, 0), 0);
}

TEST(ch_6_2_4_a_preset_under_the_stored_scaling_stays)
{
    store_preset_before_scaling();
    put(0x6003, 0, 2000);
    put(0x1010, 1, SAVE);
    power_cycle();
    reach(EC_OP);
    assert_int_equal(get(0x6004, 0), 2000);
}

TEST(ch_6_1_a_store_without_a_change_writes_nothing)
{
    start("hengstler-ac58");
    scale(4, 4096, 1 << 24);
    put(0x1010, 1, SAVE);
    activate_scaling();
    rig_fault(&client.rig, 0, "kind: power-loss-during-store");
    put(0x1010, 1, SAVE);
    pass(NS_PER_S);
    assert_status(EC_PREOP, 0);
    power_cycle();
    assert_int_equal(get(0x6001, 0), 4096);
    reach(EC_OP);
}

TEST(ch_6_1_the_direction_makes_the_position_the_range_minus_the_position)
{
    start("hengstler-ac58");
    scale(4, 3600, 100000);
    activate_scaling();
    assert_int_equal(position_at(10.25), 36900);
    assert_int_equal(position_at(10.2501), 36900);
    put(0x6000, 0, 5);
    assert_int_equal(position_at(10.25), 63100);
    assert_int_equal(position_at(10.2501), 63100);
    assert_int_equal(position_at(0), 0);
    assert_int_equal(position_at(0.25), 99100);
}

TEST(ch_6_2_2_a_preset_holds_between_two_units_in_the_reverse_direction)
{
    start("hengstler-ac58");
    scale(5, 4096, 1 << 24);
    activate_scaling();

    const uint64_t before = position_at(10.2501);

    put(0x6003, 0, 1000);
    assert_int_equal(get(0x6004, 0), 1000);
    assert_int_equal((int32_t)get(0x6509, 0), 1000 - (int32_t)before);
}

TEST(ch_6_2_3_a_quadrant_change_just_before_a_power_cut_is_saved)
{
    start("hengstler-ac58");
    scale(0x1004, 2, 5000);
    put(0x1010, 1, SAVE);
    rig_place(&client.rig, 3072.5);
    power_cycle();
    pass(12 * NS_PER_S);
    rig_place(&client.rig, 4110.5);
    switch_off();
    rig_place(&client.rig, 4110.5 + 1020);
    switch_on();
    assert_int_equal(get(0x6004, 0), (2 * (4110 + 1020) + 1) % 5000);
}

TEST(ch_5_4_3_1_init_loads_the_stored_values_only_with_the_key)
{
    static const char *const specs[] = {"hengstler-ac58", "hengstler-ac58,load-stored=init"};

    for (size_t loads = 0; loads < COUNT_OF(specs); loads++) {
        start(specs[loads]);
        scale(4, 4096, 1 << 24);
        activate_scaling();
        put(0x6003, 0, 1000);
        put(0x1010, 1, SAVE);
        put(0x6001, 0, 1024);
        reach(EC_OP);
        reach(EC_INIT);
        reach(EC_OP);
        assert_int_equal(get(0x6001, 0), loads ? 4096 : 1024);
        assert_int_equal(get(0x6004, 0), loads ? 1000 : 0);
    }
}

TEST(ch_4_3_a_watchdog_timeout_flashes_twice_and_sets_warning_bit_14)
{
    start("hengstler-ac58");
    reach(EC_OP);
    rig_fault(&client.rig, 0, "kind: fall-out-of-op, code: 0x001A");
    assert_led("ERR", "red single flash");
    reach(EC_OP);
    rig_fault(&client.rig, 0, "kind: fall-out-of-op, code: 0x001B");
    assert_led("ERR", "red double flash");
    reach(EC_OP);
    assert_led("ERR", "red off");
    pass(100 * NS_PER_MS);
    assert_int_equal(get(0x6505, 0), 0x4000);
    put(0x4400, 2, 0);
    assert_int_equal(get(0x6505, 0), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch_6_2_4_new_scaling_deletes_a_stored_preset_after_a_power_cycle_too),
        ENCODER_TEST(ch_6_2_4_a_preset_under_the_stored_scaling_stays),
        ENCODER_TEST(ch_6_1_a_store_without_a_change_writes_nothing),
        ENCODER_TEST(ch_6_1_the_direction_makes_the_position_the_range_minus_the_position),
        ENCODER_TEST(ch_6_2_2_a_preset_holds_between_two_units_in_the_reverse_direction),
        ENCODER_TEST(ch_6_2_3_a_quadrant_change_just_before_a_power_cut_is_saved),
        ENCODER_TEST(ch_5_4_3_1_init_loads_the_stored_values_only_with_the_key),
        ENCODER_TEST(ch_4_3_a_watchdog_timeout_flashes_twice_and_sets_warning_bit_14),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
