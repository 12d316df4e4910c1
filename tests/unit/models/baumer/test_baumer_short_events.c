/* The Baumer encoders: what happens between two checks of the firmware is not lost. */
#include "tests/unit/support/scenario_rig.h"

#define SCENE_TEST(name) cmocka_unit_test_teardown(name, scene_teardown)
#define EAM "devices: {a: {model: baumer-eam580rs-mt, sensor: ideal%s}}\nsteps:\n- sleep: 1 s\n"

static void assert_turns(double at_s, int64_t clockwise, int64_t counter_clockwise)
{
    scene_run_until(at_s);
    assert_int_equal(scene_object(0, 0x2A81, 1), clockwise);
    assert_int_equal(scene_object(0, 0x2A81, 2), counter_clockwise);
}

/* Each full swing of 4.8 turns has 4 whole ones. A quarter period more adds 2 clockwise. */
TEST(eam580rs_ch_5_1_13_7_each_swing_is_counted_at_any_frequency)
{
    static const int frequencies[] = {4, 5, 10, 25};

    for (size_t i = 0; i < COUNT_OF(frequencies); i++) {
        scene_start(EAM "- oscillate: {amplitude: 2.4 rev, frequency: %d Hz}\n", "",
                    frequencies[i]);
        assert_turns(1 + 12.0 / frequencies[i], 48, 48);
        assert_turns(1 + 12.25 / frequencies[i], 50, 48);
    }
}

TEST(eam580rs_ch_5_1_13_7_noise_does_not_hide_the_last_turn)
{
    scene_start(EAM "- oscillate: {amplitude: 2.4 rev, frequency: 4 Hz}\n",
                ", noise: 0.005 deg, count: 8");
    scene_run_until(4);
    for (size_t i = 0; i < 8; i++) {
        assert_int_equal(scene_object(i, 0x2A81, 1), 48);
    }
}

TEST(eam580rs_ch_5_1_13_7_swings_through_a_spring_are_counted)
{
    scene_start(EAM "- oscillate: {amplitude: 2.4 rev, frequency: 4 Hz}\n",
                ", stiffness: 50 Nm/rad");
    assert_turns(1 + 12.25 / 4, 50, 48);
}

/* From 24240 to -24240 rpm in 50 ms, the shaft goes 5.05 turns out and back. */
TEST(eam580rs_ch_5_1_13_7_a_reversal_within_a_ramp_is_counted)
{
    scene_start(EAM "- move: {speed: 24240 rpm}\n- move: {speed: -24240 rpm, over: 50 ms}\n"
                    "- sleep: 50 ms\n- move: {speed: 0 rpm}\n- set: {position: -0.1 rev}\n",
                "");
    assert_turns(2, 5, 5);
}

TEST(eam580rs_ch_5_1_13_4_and_6_short_extremes_are_kept)
{
    scene_start(EAM "- set: {device: a, supply: 12 V, temperature: 70 C}\n- sleep: 2 ms\n"
                    "- set: {device: a, supply: 34 V, over: 10 ms}\n- sleep: 5 ms\n"
                    "- set: {device: a, supply: 44 V, over: 10 ms}\n- sleep: 10 ms\n"
                    "- set: {device: a, supply: 24 V, temperature: 25 C}\n",
                "");
    scene_run_until(2);
    assert_int_equal(scene_object(0, 0x2A20, 2), 12000);
    assert_int_equal(scene_object(0, 0x2A20, 3), 44000);
    assert_int_equal(scene_object(0, 0x2A40, 3), 70);
}

TEST(eam580rs_ch_5_3_a_short_undervoltage_is_signalled)
{
    scene_start(EAM "- set: {device: a, supply: 9 V}\n- sleep: 2 ms\n"
                    "- set: {device: a, supply: 24 V}\n",
                "");
    scene_run_until(2);
    assert_int_equal(scene_object(0, 0x1003, 1), 0x3100);
}

/* At 10 Hz every check meets the same phase, which here is one of low speed. */
TEST(eb360_ch_9_4_the_speed_monitor_sees_the_peak_of_a_swing)
{
    static const double amplitudes[] = {1.5, 1.7}; /* 5655 and 6409 rpm */

    for (size_t exceeds = 0; exceeds < COUNT_OF(amplitudes); exceeds++) {
        scene_start("devices: {a: {model: baumer-eb360-mt, boot-time: 100 ms}}\nsteps:\n"
                    "- sleep: 1025 ms\n- oscillate: {amplitude: %g rev, frequency: 10 Hz}\n",
                    amplitudes[exceeds]);
        scene_run_until(2);
        assert_int_equal(scene_object(0, 0x6505, 0), exceeds);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCENE_TEST(eam580rs_ch_5_1_13_7_each_swing_is_counted_at_any_frequency),
        SCENE_TEST(eam580rs_ch_5_1_13_7_noise_does_not_hide_the_last_turn),
        SCENE_TEST(eam580rs_ch_5_1_13_7_swings_through_a_spring_are_counted),
        SCENE_TEST(eam580rs_ch_5_1_13_7_a_reversal_within_a_ramp_is_counted),
        SCENE_TEST(eam580rs_ch_5_1_13_4_and_6_short_extremes_are_kept),
        SCENE_TEST(eam580rs_ch_5_3_a_short_undervoltage_is_signalled),
        SCENE_TEST(eb360_ch_9_4_the_speed_monitor_sees_the_peak_of_a_swing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
