/* The ACURO's emergencies, history, warnings, status codes and LEDs. */
#include "tests/unit/support/encoder.h"

TEST(ch10_1_each_fault_has_its_emergency_bits_and_history_entry)
{
    static const struct {
        unsigned cause, code, error_register;
        char data[5];
        unsigned alarms, warnings;
        uint32_t history;
    } table_13[] = {
        {CAUSE_SENSOR_ERROR, 0x1000, 1, "\xF1\x01", 1, 0, 0xF1011000},
        {CAUSE_SENSOR_WARNING, 0x1000, 0, "\xF2\x01", 0, 0, 0xF2011000},
        {CAUSE_SENSOR_LINK, 0x1000, 1, "\x05", 1, 0, 0x05001000},
        {CAUSE_WATCHDOG_RESET, 0x5000, 0, "\x02", 0, 4, 0x02005000},
    };

    for (size_t i = 0; i < COUNT_OF(table_13); i++) {
        start("hengstler-ac58");
        force(table_13[i].cause);
        pass(NS_PER_S);
        assert_emergency(table_13[i].code, table_13[i].error_register, table_13[i].data);
        assert_no_emergency();
        assert_int_equal(get(0x1001, 0), table_13[i].error_register);
        assert_int_equal(get(0x6503, 0), table_13[i].alarms);
        assert_int_equal(get(0x6505, 0), table_13[i].warnings);
        force(0);
        assert_emergency(0, 0, table_13[i].data);
        assert_int_equal(get(0x1001, 0) | get(0x6503, 0) | get(0x6505, 0), 0);
        assert_int_equal(get(0x1003, 0), 1);
        assert_int_equal(get(0x1003, 1), table_13[i].history);
    }
}

TEST(ch10_1_the_error_register_shows_errors_that_remain)
{
    start("hengstler-ac58");
    force(CAUSE_SENSOR_ERROR);
    assert_emergency(0x1000, 1, "\xF1\x01\0\0\0");
    force(CAUSE_SENSOR_ERROR | CAUSE_WATCHDOG_RESET);
    assert_emergency(0x5000, 1, "\x02\0\0\0\0");
    force(CAUSE_SENSOR_ERROR);
    assert_emergency(0, 1, "\x02\0\0\0\0");
}

TEST(ch10_1_more_than_100000_hours_raise_a_warning)
{
    start("hengstler-ac58,age=100000h");
    pass(359 * NS_PER_S);
    assert_no_emergency();
    pass(NS_PER_S);
    assert_emergency(0x5000, 0, "\x03\0\0\0\0");
    assert_int_equal(get(0x6505, 0), 0x0008);
    assert_int_equal(get(0x6508, 0), 1000001);
}

TEST(ch10_1_fifty_missed_cycles_raise_8100)
{
    start("hengstler-ac58");
    reach_op_on_sync0(NS_PER_MS);
    cycles(5, NS_PER_MS);
    put(0x4400, 2, 0);
    cycles(1, 50 * NS_PER_MS);
    assert_no_emergency();
    assert_int_equal(get(0x4400, 2), 49);
    assert_int_equal(get(0x6505, 0), 0x4000);
    cycles(1, NS_PER_MS);
    cycles(1, 51 * NS_PER_MS);
    assert_emergency(0x8100, 1, "\x04\0\0\0\0");
    cycles(1, NS_PER_MS);
    assert_emergency(0, 0, "\x04\0\0\0\0");
    assert_int_equal(get(0x6505, 0), 0x4000);
    put(0x4400, 2, 0);
    assert_int_equal(get(0x6505, 0), 0);
}

TEST(ch6_1_sensor_frames_must_fail_as_often_as_the_threshold_says)
{
    start("hengstler-ac58");
    put(0x4402, 0, 3);
    force(CAUSE_SENSOR_LINK);
    force(CAUSE_SENSOR_LINK);
    force(0);
    force(CAUSE_SENSOR_LINK);
    assert_no_emergency();
    force(CAUSE_SENSOR_LINK);
    assert_emergency(0x1000, 1, "\x05\0\0\0\0");
    assert_int_equal(get(0x4400, 1), 4);
    assert_int_equal(get(0x4401, 1), 4);
    put(0x4400, 1, 0);
    assert_int_equal(get(0x4401, 1), 0);
}

TEST(ch6_1_the_history_keeps_the_latest_8_until_it_is_cleared)
{
    start("hengstler-ac58");
    for (int i = 0; i < 9; i++) {
        force(i % 2 ? CAUSE_SENSOR_WARNING : CAUSE_WATCHDOG_RESET);
    }
    assert_int_equal(get(0x1003, 0), 8);
    for (unsigned entry = 1; entry <= 8; entry++) {
        assert_int_equal(get(0x1003, entry), entry % 2 ? 0x02005000 : 0xF2011000);
    }
    put(0x1003, 0, 0);
    assert_int_equal(get(0x1003, 0), 0);
    assert_int_equal(get(0x1003, 1), 0);
}

TEST(ch6_1_temperature_is_checked_against_its_limits_within_2_s)
{
    static const int readings[][3] = {{85, 85, 0},   {86, 86, 0x8000},   {140, 127, 0x8000},
                                      {-40, -40, 0}, {-41, -41, 0x8000}, {25, 25, 0}};

    start("hengstler-ac58");
    for (size_t i = 0; i < COUNT_OF(readings); i++) {
        rig_set_temperature(&client.rig, 0, readings[i][0]);
        pass(2 * NS_PER_S);
        assert_int_equal((int8_t)get(0x2120, 4), readings[i][1]);
        assert_int_equal(get(0x6505, 0), readings[i][2]);
    }
    put(0x2120, 3, 24);
    pass(2 * NS_PER_S);
    assert_int_equal(get(0x6505, 0), 0x8000);
    assert_int_equal(get(0x1001, 0), 0);
}

TEST(ch6_1_some_sensor_protocols_have_no_temperature_and_no_such_warning)
{
    static const char *const specs[] = {"hengstler-ac58,2006h=2", "hengstler-ac58,2006h=3",
                                        "hengstler-ac58,2006h=195"};

    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        start(specs[i]);
        put(0x2120, 2, 10);
        pass(2 * NS_PER_S);
        assert_int_equal(get(0x2120, 4), 0);
        assert_int_equal(get(0x6505, 0), 0);
        assert_int_equal(get(0x6506, 0), 0x400D);
    }
}

TEST(ch10_2_each_vendor_status_code_ends_op_and_bars_the_way_back)
{
    static const unsigned table_14[][2] = {
        {CAUSE_WRONG_HARDWARE, 0x8100},      {CAUSE_STORE_CORRUPT, 0x8101},
        {CAUSE_TURN_MEMORY_CORRUPT, 0x8102}, {CAUSE_TURN_MEMORY_OVERRUN, 0x8103},
        {CAUSE_SENSOR_LINK, 0x8104},         {CAUSE_SENSOR_ERROR, 0x8105}};

    for (size_t i = 0; i < COUNT_OF(table_14); i++) {
        start("hengstler-ac58");
        reach(EC_OP);
        force(table_14[i][0]);
        assert_status(EC_SAFEOP | EC_STATE_ERROR, table_14[i][1]);
        reach(EC_PREOP);
        client_try(&client, 0, EC_SAFEOP);
        assert_status(EC_PREOP | EC_STATE_ERROR, table_14[i][1]);
        force(0);
        reach(EC_OP);
    }
}

TEST(ch4_3_the_run_led_shows_the_state)
{
    static const char *const shown[] = {[EC_INIT] = "green off",
                                        [EC_PREOP] = "green blinking",
                                        [EC_BOOT] = "green flickering",
                                        [EC_SAFEOP] = "green single flash",
                                        [EC_OP] = "green on"};

    start("hengstler-ac58");
    for (unsigned al_state = 0; al_state < COUNT_OF(shown); al_state++) {
        if (shown[al_state]) {
            reach(al_state);
            assert_led("RUN", shown[al_state]);
        }
    }
}

TEST(ch4_3_err_and_power_leds_tell_faults_apart)
{
    start("hengstler-ac58");
    assert_led("ERR", "red off");
    client_request(&client, 0, EC_OP);
    assert_led("ERR", "red blinking");
    assert_led("Power", "green on");
    reach(EC_OP);
    force(CAUSE_SENSOR_ERROR);
    assert_led("ERR", "red single flash");
    assert_led("Power", "red blinking");
    switch_off();
    assert_led("ERR", "red off");
    assert_led("Power", "green off");
}

TEST(ch4_3_link_leds_show_link_and_activity)
{
    start("hengstler-ac58,count=2");
    assert_led("L/A IN", "green flickering");
    pass(NS_PER_S);
    assert_led("L/A IN", "green on");
    assert_led("L/A OUT", "green on");
    rig_power(&client.rig, 1, false);
    assert_led("L/A OUT", "green off");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch10_1_each_fault_has_its_emergency_bits_and_history_entry),
        ENCODER_TEST(ch10_1_the_error_register_shows_errors_that_remain),
        ENCODER_TEST(ch10_1_more_than_100000_hours_raise_a_warning),
        ENCODER_TEST(ch10_1_fifty_missed_cycles_raise_8100),
        ENCODER_TEST(ch6_1_sensor_frames_must_fail_as_often_as_the_threshold_says),
        ENCODER_TEST(ch6_1_the_history_keeps_the_latest_8_until_it_is_cleared),
        ENCODER_TEST(ch6_1_temperature_is_checked_against_its_limits_within_2_s),
        ENCODER_TEST(ch6_1_some_sensor_protocols_have_no_temperature_and_no_such_warning),
        ENCODER_TEST(ch10_2_each_vendor_status_code_ends_op_and_bars_the_way_back),
        ENCODER_TEST(ch4_3_the_run_led_shows_the_state),
        ENCODER_TEST(ch4_3_err_and_power_leds_tell_faults_apart),
        ENCODER_TEST(ch4_3_link_leds_show_link_and_activity),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
