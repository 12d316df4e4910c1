/* The faults that bend the position, as a master reads it on each family. */
#include <math.h>
#include <stdio.h>

#include "tests/unit/support/co_client.h"
#include "tests/unit/support/ec_client.h"

/* The manuals' bits of a turn: of the sensor, and of 6004h on delivery. */
static const struct tested_encoder {
    const char *model;
    int sensor_bits, bits;
    bool on_can;
} encoders[] = {{"hengstler-ac58", 17, 17, false},
                {"kuebler-5868", 16, 13, false},
                {EAM, 24, 14, true},
                {EB360, 16, 14, true}};

static const struct tested_encoder *const acuro = &encoders[0], *const sendix = &encoders[1],
                                          *const eam = &encoders[2], *const eb360 = &encoders[3];
static const struct tested_encoder *encoder;
static struct ec_client client;
static struct rig *rig;

static int stop(void **state)
{
    client_stop(&client);
    return co_stop(state);
}

/* At rest at 10 turns. `keys` are empty or start with a comma. */
static void start(const struct tested_encoder *which, const char *keys)
{
    char spec[128];

    encoder = which;
    snprintf(spec, sizeof spec, "%s%s", which->model, keys);
    rig = which->on_can ? &co.rig : &client.rig;
    if (which->on_can) {
        co_start(spec);
    } else {
        client_stop(&client);
        client_start(&client, spec);
        client_reach(&client, 0, EC_PREOP);
    }
    rig_place(rig, 10);
    rig_wait(rig, NS_PER_S - rig->now_ns);
}

#define FOR_EACH_FAMILY                                                                            \
    for (size_t family = 0; family < COUNT_OF(encoders) && (start(&encoders[family], ""), true);   \
         family++)
#define fault(...) rig_fault(rig, 0, "kind: " __VA_ARGS__)

static void pass_ms(int64_t ms)
{
    rig_wait(rig, ms * NS_PER_MS);
}

static uint64_t get(unsigned index, unsigned subindex)
{
    return encoder->on_can ? co_read(index, subindex) : client_sdo_get(&client, 0, index, subindex);
}

#define assert_turns(turns) assert_int_equal(get(0x6004, 0), ldexp(turns, encoder->bits))
#define assert_no_diagnosis() assert_int_equal(get(0x1001, 0) | get(0x6503, 0) | get(0x6505, 0), 0)

TEST(a_slipping_coupling_loses_its_share_of_the_motion_for_good)
{
    FOR_EACH_FAMILY
    {
        rig_ramp(rig, 600, 0);
        fault("coupling-slip, for: 1 s");
        pass_ms(500);
        assert_turns(14.5);
        pass_ms(1500);
        assert_turns(29);
        fault("coupling-slip, by: 100 %%");
        pass_ms(1000);
        assert_turns(29);
        assert_no_diagnosis();
    }
}

/* With drag over inertia, 10 turns a second end after w^2 / 2a. */
TEST(a_broken_coupling_lets_the_rotor_run_down_and_is_mended_where_it_stands)
{
    const double coasted = 10 * 10 / (2 * 1e-3 / 3e-6 / (2 * M_PI));

    FOR_EACH_FAMILY
    {
        const double steps = floor(ldexp(10 + coasted, encoder->bits));

        rig_ramp(rig, 600, 0);
        fault("coupling-break");
        pass_ms(1000);
        assert_int_equal(get(0x6004, 0), steps);
        rig_clear(rig, 0);
        pass_ms(100);
        assert_int_equal(get(0x6004, 0), steps + ldexp(1, encoder->bits));
    }
}

TEST(a_frozen_position_stands_without_a_diagnosis_and_then_leaps_to_the_shaft)
{
    FOR_EACH_FAMILY
    {
        rig_ramp(rig, 60, 0);
        pass_ms(250);
        fault("position-freeze");
        pass_ms(1250);
        assert_turns(10.25);
        assert_no_diagnosis();
        rig_clear(rig, 0);
        assert_turns(11.5);
    }
}

TEST(a_jump_and_a_wrong_turn_count_add_up_and_each_ends_alone)
{
    FOR_EACH_FAMILY
    {
        fault("position-jump, for: 1 s");
        assert_turns(10.25);
        fault("wrong-turn-count, by: -3 rev");
        assert_turns(7.25);
        pass_ms(1000);
        assert_turns(7);
        assert_no_diagnosis();
        rig_clear(rig, 0);
        assert_turns(10);
    }
}

TEST(a_drift_grows_with_time_and_a_reversal_mirrors_the_motion)
{
    FOR_EACH_FAMILY
    {
        fault("position-drift, by: -15 rpm");
        pass_ms(3000);
        assert_turns(9.25);
        rig_clear(rig, 0);
        assert_turns(10);
        rig_ramp(rig, 60, 0);
        fault("reversed-direction");
        assert_turns(10);
        pass_ms(1500);
        assert_turns(8.5);
        rig_clear(rig, 0);
        assert_turns(11.5);
    }
}

TEST(a_stuck_bit_keeps_its_value_and_a_flipped_one_takes_the_other)
{
    FOR_EACH_FAMILY
    {
        fault("stuck-bit");
        assert_turns(10.5);
        rig_place(rig, 10.75);
        assert_turns(10.75);
        fault("stuck-bit, bit: %d, at: 0", encoder->sensor_bits + 1);
        assert_turns(8.75);
        rig_clear(rig, 0);
        fault("flipped-bit");
        assert_turns(10.25);
        fault("flipped-bit, bit: %d", encoder->sensor_bits);
        assert_turns(11.75);
        rig_clear(rig, 0);
        assert_turns(10.75);
    }
}

TEST(a_noise_burst_has_its_deviation_and_is_a_function_of_time)
{
    enum {
        SAMPLES = 400
    };

    FOR_EACH_FAMILY
    {
        double squares = 0;

        fault("noise-burst, by: 3.6 deg, for: %d ms", SAMPLES + 1);
        for (int i = 0; i < SAMPLES; i++) {
            pass_ms(1);
            squares += pow(ldexp((double)get(0x6004, 0), -encoder->bits) - 10, 2);
        }
        assert_in_range(1e4 * sqrt(squares / SAMPLES), 85, 115);
        assert_int_equal(get(0x6004, 0), get(0x6004, 0));
        pass_ms(1);
        assert_turns(10);
    }
}

/* 6031h: units a second over the integration time. */
TEST(the_eam580rs_derives_its_speed_from_the_past_as_it_was)
{
    start(eam, ",6031h:02=500");
    rig_ramp(rig, 60, 0);
    pass_ms(1000);
    fault("position-freeze");
    assert_signed(0x6030, 1, 16384);
    pass_ms(375);
    assert_signed(0x6030, 1, 4096);
    pass_ms(125);
    assert_signed(0x6030, 1, 0);
    rig_clear(rig, 0);
    fault("reversed-direction");
    pass_ms(500);
    assert_signed(0x6030, 1, -16384);
}

TEST(many_short_faults_within_one_integration_time_all_count)
{
    start(eam, ",6031h:02=500");
    rig_ramp(rig, 60, 0);
    fault("coupling-slip, by: 100 %%, for: 1 ms, every: 2 ms");
    pass_ms(2000);
    assert_signed(0x6030, 1, 8192);
}

TEST(the_speeds_of_the_other_families_follow_a_fault_too)
{
    uint8_t inputs[8];

    start(eb360, "");
    rig_ramp(rig, 600, 0);
    fault("coupling-slip");
    pass_ms(500);
    assert_signed(0x2118, 0, 540);

    start(sendix, "");
    rig_ramp(rig, 600, 0);
    fault("reversed-direction");
    pass_ms(500);
    assert_int_equal((int32_t)get(0x6030, 1), -600);

    /* 2002h:06 counts steps a second: 2^17 / 8. */
    start(acuro, ",1C13h:01=0x1A02");
    client_reach(&client, 0, EC_OP);
    rig_ramp(rig, 7.5, 0);
    for (int frozen = 0; frozen <= 1; frozen++) {
        for (int i = 0; i < 30; i++) {
            pass_ms(10);
            assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 1);
        }
        assert_in_range(get_le16(inputs + 4), frozen ? 0 : 16374, frozen ? 0 : 16394);
        fault("position-freeze");
    }
}

TEST(a_jump_reaches_the_safe_position_as_well_as_the_plain_one)
{
    start(eam, ",safety=validated");
    fault("position-jump, by: 0.5 rev");
    co_nmt(NMT_START);
    pass_ms(10);
    assert_frame(0x181, "00 A0 02 00");
    assert_frame(0x101, "00 A0 02 00");
    assert_frame(0x102, "FF 5F FD FF");
}

TEST(a_fault_reaches_no_latch_from_before_it)
{
    uint8_t inputs[4];

    start(acuro, "");
    client_start_sync0(&client, 0, 10 * NS_PER_MS, 10 * NS_PER_MS);
    client_reach(&client, 0, EC_OP);
    pass_ms(15);
    fault("position-jump");
    for (unsigned quarters = 40; quarters <= 41; quarters++) {
        assert_int_equal(client_inputs(&client, 0, inputs, sizeof inputs), 1);
        assert_int_equal(get_le32(inputs), quarters << 15);
        pass_ms(10);
    }
}

TEST(an_optical_encoder_without_its_link_repeats_the_last_position)
{
    FOR_EACH_FAMILY
    {
        rig_ramp(rig, 60, 0);
        fault("sensor-link, for: 1 s");
        pass_ms(500);
        assert_turns(encoder->on_can ? 10.5 : 10);
        fault("position-freeze, for: 1 s");
        pass_ms(750);
        assert_turns(encoder->on_can ? 10.5 : 10);
        pass_ms(250);
        assert_turns(11.5);
    }
}

TEST(only_the_turns_made_without_supply_and_battery_are_lost)
{
    for (const struct tested_encoder *which = eam; which <= eb360; which++) {
        start(which, "");
        rig_ramp(rig, 60, 0);
        fault("battery-empty, for: 3 s");
        pass_ms(1000);
        fault("supply-dip, for: 4 s");
        pass_ms(5000);
        assert_frame(0x701, "00");
        assert_turns(14);
    }
}

int main(void)
{
#define SENSOR_TEST(name) cmocka_unit_test_teardown(name, stop)
    const struct CMUnitTest tests[] = {
        SENSOR_TEST(a_slipping_coupling_loses_its_share_of_the_motion_for_good),
        SENSOR_TEST(a_broken_coupling_lets_the_rotor_run_down_and_is_mended_where_it_stands),
        SENSOR_TEST(a_frozen_position_stands_without_a_diagnosis_and_then_leaps_to_the_shaft),
        SENSOR_TEST(a_jump_and_a_wrong_turn_count_add_up_and_each_ends_alone),
        SENSOR_TEST(a_drift_grows_with_time_and_a_reversal_mirrors_the_motion),
        SENSOR_TEST(a_stuck_bit_keeps_its_value_and_a_flipped_one_takes_the_other),
        SENSOR_TEST(a_noise_burst_has_its_deviation_and_is_a_function_of_time),
        SENSOR_TEST(the_eam580rs_derives_its_speed_from_the_past_as_it_was),
        SENSOR_TEST(many_short_faults_within_one_integration_time_all_count),
        SENSOR_TEST(the_speeds_of_the_other_families_follow_a_fault_too),
        SENSOR_TEST(a_jump_reaches_the_safe_position_as_well_as_the_plain_one),
        SENSOR_TEST(a_fault_reaches_no_latch_from_before_it),
        SENSOR_TEST(an_optical_encoder_without_its_link_repeats_the_last_position),
        SENSOR_TEST(only_the_turns_made_without_supply_and_battery_are_lost),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
