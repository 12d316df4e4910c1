/* The ACURO's scaling, preset, residual value, offset and warning positions. */
#include "tests/unit/support/encoder.h"

#define NO_PRESET 0xFFFFFFFF

enum {
    TURN = 131072,
    REVERSED = 0x0001,
    SCALING = 0x0004,
    RESIDUAL = 0x1000
};

static void write_scaling(unsigned operating, uint32_t units_per_turn, uint32_t total_range)
{
    put(0x6000, 0, operating);
    put(0x6001, 0, units_per_turn);
    put(0x6002, 0, total_range);
}

static void start_scaled(unsigned operating, uint32_t units_per_turn, uint32_t total_range)
{
    start("hengstler-ac58");
    write_scaling(operating, units_per_turn, total_range);
    put(0x1010, 1, SAVE);
    power_cycle();
}

static void assert_preset_is_deleted(void)
{
    assert_int_equal(get(0x6003, 0), NO_PRESET);
    assert_int_equal(get(0x6509, 0), 0);
}

TEST(ch6_1_each_resolution_has_its_range_and_wraps_there)
{
    static const struct {
        const char *spec;
        uint32_t steps, turns, total_range, before_zero;
    } variants[] = {
        {"hengstler-ac58", 0x20000, 4096, 0x20000000, 0x1FFF8000},
        {"hengstler-ac58,st-bits=19", 0x80000, 4096, 0x80000000, 0x7FFE0000},
        {"hengstler-ac58,st-bits=20", 0x100000, 4096, 0, 0xFFFC0000},
        {"hengstler-ac58,st-bits=22,mt-bits=0", 0x400000, 1, 0x400000, 0x300000},
    };

    for (size_t i = 0; i < COUNT_OF(variants); i++) {
        start(variants[i].spec);
        assert_int_equal(get(0x6501, 0), variants[i].steps);
        assert_int_equal(get(0x6001, 0), variants[i].steps);
        assert_int_equal(get(0x6502, 0), variants[i].turns);
        assert_int_equal(get(0x6002, 0), variants[i].total_range);
        assert_int_equal(position_at(-0.25), variants[i].before_zero);
        assert_int_equal(position_at(variants[i].turns + 0.5), variants[i].steps / 2);
    }
}

TEST(ch6_1_a_total_range_of_0_means_32_bits)
{
    start("hengstler-ac58,st-bits=20");
    write_scaling(SCALING, 0x100000, 0);
    reach(EC_OP);
    assert_int_equal(position_at(4095.75), 0xFFFC0000);
    put(0x6003, 0, 5);
    assert_int_equal(position_at(4096), 0x40005);
}

TEST(ch6_1_counter_clockwise_leaps_to_range_minus_position)
{
    start("hengstler-ac58");
    assert_int_equal(position_at(3), 3 * TURN);
    put(0x6000, 0, REVERSED);
    assert_int_equal(get(0x6004, 0), (4096 - 3) * TURN);
}

TEST(ch6_2_4_scaling_takes_effect_on_entering_op)
{
    start("hengstler-ac58");
    write_scaling(SCALING, 3600, 36000);
    assert_int_equal(position_at(12.5), 25 * TURN / 2);
    reach(EC_SAFEOP);
    assert_int_equal(get_le32(cycles(2, NS_PER_MS).bytes), 25 * TURN / 2);
    reach(EC_OP);
    assert_int_equal(get_le32(cycles(2, NS_PER_MS).bytes), 9000);
    reach(EC_PREOP);
    assert_int_equal(get(0x6004, 0), 9000);
}

TEST(ch6_2_4_without_bit_2_nothing_is_scaled)
{
    start_scaled(0, 3600, 36000);
    put(0x2001, 0, 500);
    reach(EC_OP);
    assert_int_equal(position_at(12), 12 * TURN);
}

TEST(ch6_1_the_range_is_at_most_units_times_revolutions)
{
    start_scaled(SCALING, 128, 1 << 29);
    put(0x6003, 0, 128 * 4096 - 1);
    assert_int_equal(position_at(1), 127);
}

TEST(ch6_1_the_configured_offset_is_added_after_the_modulo)
{
    start_scaled(SCALING, 1024, 4096);
    put(0x2001, 0, 5000);
    assert_int_equal(position_at(3.5), 3584 + 5000);
    assert_int_equal(position_at(4), 5000);
    put(0x2001, 0, -2048);
    assert_int_equal((int32_t)position_at(1), -1024);
}

TEST(ch6_2_2_a_preset_sets_the_position_until_it_is_deleted)
{
    start("hengstler-ac58");
    reach(EC_OP);
    rig_place(&client.rig, 2);
    put(0x6003, 0, 1000);
    assert_int_equal((int32_t)get(0x6509, 0), 1000 - 2 * TURN);
    assert_int_equal(position_at(3), 1000 + TURN);
    assert_int_equal(position_at(1), 1000 + 4095 * TURN);
    assert_int_equal(get(0x6003, 0), 1000);
    put(0x6003, 0, NO_PRESET);
    assert_preset_is_deleted();
    assert_int_equal(get(0x6004, 0), TURN);
}

TEST(ch6_2_2_a_stored_preset_follows_a_shaft_turned_without_power)
{
    start_scaled(SCALING, 1024, 1 << 20);
    rig_place(&client.rig, 2);
    put(0x6003, 0, 1000);
    put(0x1010, 1, SAVE);
    switch_off();
    rig_place(&client.rig, 5);
    switch_on();
    write_scaling(SCALING, 1024, 1 << 20); /* as a start-up list does each time */
    reach(EC_OP);
    assert_int_equal(get(0x6004, 0), 1000 + 3 * 1024);
}

TEST(ch6_1_a_change_of_direction_or_scaling_deletes_the_preset)
{
    static const unsigned changes[][2] = {
        {0x6000, REVERSED}, {0x6000, SCALING}, {0x6001, 1024}, {0x6002, 4096}};

    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        start("hengstler-ac58");
        put(0x6003, 0, 1000);
        assert_int_equal(get(0x6509, 0), 1000);
        put(changes[i][0], 0, changes[i][1]);
        assert_preset_is_deleted();
    }
}

TEST(ch6_2_4_a_preset_before_the_first_op_of_a_new_scaling_is_lost)
{
    start("hengstler-ac58");
    rig_place(&client.rig, 2);
    write_scaling(SCALING, 1024, 4096);
    put(0x6003, 0, 100);
    reach(EC_OP);
    assert_preset_is_deleted();
    assert_int_equal(get(0x6004, 0), 2048);
    reach(EC_PREOP);
    put(0x6003, 0, 100);
    reach(EC_OP);
    assert_int_equal(get(0x6004, 0), 100);
}

TEST(ch6_2_4_the_preset_works_where_table_11_says)
{
    static const struct {
        unsigned operating;
        uint32_t units_per_turn, total_range;
        bool functional;
    } table_11[] = {
        {0, 1000, 3000, true},
        {SCALING, 1024, 4096, true},
        {SCALING, 1024, 3000, false},
        {SCALING, 1000, 4096, false},
        {SCALING | RESIDUAL, 1000, 3000, true},
    };

    for (size_t i = 0; i < COUNT_OF(table_11); i++) {
        start_scaled(table_11[i].operating, table_11[i].units_per_turn, table_11[i].total_range);
        put(0x6003, 0, 77);
        assert_int_equal(get(0x6004, 0), table_11[i].functional ? 77 : 0);
    }
}

/* The tests of the residual value use a table of 11 turns, which does not divide 4096. */
static uint64_t on_the_table(int turns)
{
    return (uint64_t)((turns % 11 + 11) % 11) * 1000;
}

TEST(ch6_2_3_without_residual_value_the_position_leaps_at_the_physical_end)
{
    start_scaled(SCALING, 1000, 11000);
    assert_int_equal(position_at(4095.5), 3500);
    assert_int_equal(position_at(4096.5), 500);
}

TEST(ch6_2_3_with_residual_value_the_position_is_endless)
{
    start_scaled(SCALING | RESIDUAL, 1000, 11000);
    for (int turns = -9000; turns < 9000; turns += 500) {
        assert_int_equal(position_at(turns), on_the_table(turns));
    }
}

TEST(ch6_1_the_residual_value_bit_counts_after_a_reset_only)
{
    start("hengstler-ac58");
    write_scaling(SCALING | RESIDUAL, 1000, 11000);
    reach(EC_OP);
    assert_int_equal(position_at(4096.5), 500);
}

TEST(ch6_2_3_a_singleturn_encoder_has_no_residual_value)
{
    start("hengstler-ac58,mt-bits=0");
    assert_int_equal(try_put(0x6000, 0, SCALING | RESIDUAL), 0x06090030);
}

static uint64_t position_after_turning_without_power(int turns)
{
    switch_off();
    rig_place(&client.rig, turns);
    switch_on();
    return get(0x6004, 0);
}

/* The worst case: the encoder has crossed a whole quadrant since it last saved. */
TEST(ch6_2_3_residual_value_survives_1020_turns_without_power)
{
    static const int journeys[][3] = {{3072, 4095, 4095 + 1020}, {1023, 0, -1020}};

    for (size_t i = 0; i < COUNT_OF(journeys); i++) {
        start_scaled(SCALING | RESIDUAL, 1000, 11000);
        rig_place(&client.rig, journeys[i][0]);
        pass(11 * NS_PER_S);
        rig_place(&client.rig, journeys[i][1]);
        pass(NS_PER_S);
        assert_int_equal(position_after_turning_without_power(journeys[i][2]),
                         on_the_table(journeys[i][2]));
    }
}

TEST(ch6_2_3_residual_value_is_lost_after_far_more_turns)
{
    start_scaled(SCALING | RESIDUAL, 1000, 11000);
    pass(11 * NS_PER_S);
    assert_int_equal(position_after_turning_without_power(2100), on_the_table(2100 - 4096));
}

static uint64_t position_after_four_legs_of_1020_turns(int64_t powered_ns)
{
    start_scaled(SCALING | RESIDUAL, 1000, 11000);
    pass(11 * NS_PER_S);
    for (int leg = 1; leg < 4; leg++) {
        position_after_turning_without_power(leg * 1020);
        pass(powered_ns);
    }
    return position_after_turning_without_power(4 * 1020);
}

TEST(ch6_2_3_residual_value_needs_11_s_of_power_between_unpowered_turns)
{
    assert_int_equal(position_after_four_legs_of_1020_turns(11 * NS_PER_S), on_the_table(4080));
    assert_int_equal(position_after_four_legs_of_1020_turns(11 * NS_PER_S - 1),
                     on_the_table(4080 - 4096));
}

TEST(ch6_1_each_warning_position_sets_its_two_flags)
{
    static const struct {
        uint32_t switches;
        unsigned below, at, above;
    } modes[] = {{0, 0, 0, 0}, {0x80000000, 0, 1, 1}, {0x40000000, 2, 2, 0}, {0xC0000000, 2, 3, 1}};

    for (unsigned n = 0; n < 4; n++) {
        start_scaled(SCALING, 1024, 4096);
        for (size_t i = 0; i < COUNT_OF(modes); i++) {
            const unsigned flags[] = {modes[i].below, modes[i].at, modes[i].above};

            put(0x2000, n + 1, modes[i].switches | 2000);
            for (unsigned step = 0; step < 3; step++) {
                rig_place(&client.rig, (1999 + step) / 1024.0);
                assert_int_equal(get(0x2004, 0), flags[step] << 2 * n);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch6_1_each_resolution_has_its_range_and_wraps_there),
        ENCODER_TEST(ch6_1_a_total_range_of_0_means_32_bits),
        ENCODER_TEST(ch6_1_counter_clockwise_leaps_to_range_minus_position),
        ENCODER_TEST(ch6_2_4_scaling_takes_effect_on_entering_op),
        ENCODER_TEST(ch6_2_4_without_bit_2_nothing_is_scaled),
        ENCODER_TEST(ch6_1_the_range_is_at_most_units_times_revolutions),
        ENCODER_TEST(ch6_1_the_configured_offset_is_added_after_the_modulo),
        ENCODER_TEST(ch6_2_2_a_preset_sets_the_position_until_it_is_deleted),
        ENCODER_TEST(ch6_2_2_a_stored_preset_follows_a_shaft_turned_without_power),
        ENCODER_TEST(ch6_1_a_change_of_direction_or_scaling_deletes_the_preset),
        ENCODER_TEST(ch6_2_4_a_preset_before_the_first_op_of_a_new_scaling_is_lost),
        ENCODER_TEST(ch6_2_4_the_preset_works_where_table_11_says),
        ENCODER_TEST(ch6_2_3_without_residual_value_the_position_leaps_at_the_physical_end),
        ENCODER_TEST(ch6_2_3_with_residual_value_the_position_is_endless),
        ENCODER_TEST(ch6_1_the_residual_value_bit_counts_after_a_reset_only),
        ENCODER_TEST(ch6_2_3_a_singleturn_encoder_has_no_residual_value),
        ENCODER_TEST(ch6_2_3_residual_value_survives_1020_turns_without_power),
        ENCODER_TEST(ch6_2_3_residual_value_is_lost_after_far_more_turns),
        ENCODER_TEST(ch6_2_3_residual_value_needs_11_s_of_power_between_unpowered_turns),
        ENCODER_TEST(ch6_1_each_warning_position_sets_its_two_flags),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
