/* The Sendix's temperature, emergencies and LEDs. */
#include "tests/unit/support/encoder.h"

#define MINUTE_NS (60 * NS_PER_S)
#define NO_DATA "\0\0\0\0\0"

enum {
    SM2 = 0x0810,
    SM3 = 0x0818
};

static void heat_for_a_minute(int celsius)
{
    rig_set_temperature(&client.rig, 0, celsius);
    pass(MINUTE_NS);
}

static void set_up_sm(unsigned sm, unsigned address, unsigned length, unsigned control)
{
    uint8_t bytes[8] = {[4] = (uint8_t)control, [6] = 1};

    put_le(put_le(bytes, address, 2), length, 2);
    client_set(&client, 0, sm + EC_SM_ACTIVATE, 0, 1);
    assert_int_equal(client_write(&client, 0, sm, bytes, sizeof bytes), 1);
}

TEST(ch16_temperature_has_the_printed_benchmarks)
{
    static const int benchmarks[][2] = {{-20, 0x2C}, {0, 0x40}, {49, 0x71}, {100, 0xA4}};

    start("kuebler-5868");
    for (size_t i = 0; i < COUNT_OF(benchmarks); i++) {
        heat_for_a_minute(benchmarks[i][0]);
        assert_int_equal(get(0x2120, 0), benchmarks[i][1]);
    }
}

TEST(ch8_temperature_is_updated_every_60_s)
{
    start("kuebler-5868");
    rig_set_temperature(&client.rig, 0, 49);
    pass(MINUTE_NS - 1);
    assert_int_equal(get(0x2120, 0), 0x59);
    pass(1);
    assert_int_equal(get(0x2120, 0), 0x71);
}

TEST(ch18_a_temperature_beyond_a_limit_sends_the_printed_emergencies)
{
    static const int limits[][2] = {{0xA2 - 0x40, 1}, {0x20 - 0x40, -1}};

    start("kuebler-5868");
    reach(EC_OP);
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        heat_for_a_minute(limits[i][0]);
        assert_no_emergency();
        heat_for_a_minute(limits[i][0] + limits[i][1]);
        assert_emergency(0x5000, 0x08, "\x08\x07\0\0\0");
        assert_int_equal(cycles(2, NS_PER_MS).bytes[10], 0x08);
        assert_status(EC_OP, 0);
        heat_for_a_minute(25);
        assert_emergency(0, 0, "\x08\0\0\0\0");
    }
    put(0x2122, 0, 0x58);
    pass(MINUTE_NS);
    assert_emergency(0x5000, 0x08, "\x08\x07\0\0\0");
}

TEST(ch16_alarms_and_warnings_have_their_bits_and_codes)
{
    static const struct {
        unsigned cause, code, error_register, index, bit;
    } faults[] = {{CAUSE_SENSOR_ERROR, 0x1000, 1, 0x6503, 0},
                  {CAUSE_SENSOR_LINK, 0x1000, 1, 0x6503, 1},
                  {CAUSE_WATCHDOG_RESET, 0x5200, 0, 0x6505, 2}};

    start("kuebler-5868");
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        force(faults[i].cause);
        assert_emergency(faults[i].code, faults[i].error_register, NO_DATA);
        assert_int_equal(get(faults[i].index, 0), 1U << faults[i].bit);
        force(0);
        assert_emergency(0, 0, NO_DATA);
        assert_int_equal(get(faults[i].index, 0), 0);
    }
}

TEST(ch16_more_than_12000_rpm_raise_4200)
{
    start("kuebler-5868");
    rig_ramp(&client.rig, 12000, 0);
    pass(NS_PER_S);
    assert_no_emergency();
    rig_ramp(&client.rig, -12001, 0);
    pass(NS_PER_S);
    assert_emergency(0x4200, 0, NO_DATA);
    assert_int_equal(get(0x6505, 0), 0x0001);
}

TEST(ch16_more_than_100000_hours_raise_5200)
{
    start("kuebler-5868,age=100000h");
    pass(5 * MINUTE_NS);
    assert_no_emergency();
    pass(MINUTE_NS);
    assert_emergency(0x5200, 0, NO_DATA);
    assert_int_equal(get(0x6505, 0), 0x0008);
}

TEST(ch14_error_behaviour_decides_the_state_after_a_device_error)
{
    static const unsigned states[] = {EC_PREOP | EC_STATE_ERROR, EC_OP, EC_INIT | EC_STATE_ERROR};

    for (unsigned behaviour = 0; behaviour < COUNT_OF(states); behaviour++) {
        start("kuebler-5868");
        put(0x1029, 2, behaviour);
        reach(EC_OP);
        force(CAUSE_SENSOR_ERROR);
        assert_int_equal(client_status(&client, 0).state, states[behaviour]);
    }
}

TEST(ch18_a_refused_safeop_sends_a000_with_its_diagnosis_code)
{
    static const struct {
        unsigned sm, address, length, control, status_code;
        char data[5];
    } setups[] = {
        {SM2, 0x1400, 2, 0x24, 0x001D, "\x0A"},
        {SM3, 0x0F00, 11, 0x20, 0x001E, "\x0C"},
        {SM3, 0x1010, 11, 0x20, 0x001E, "\x0D"},
        {SM3, 0x1400, 9, 0x20, 0x001E, {0x0E, 11, 0, 11, 0}},
        {SM3, 0x1400, 11, 0x24, 0x001E, "\x0F"},
    };

    for (size_t i = 0; i < COUNT_OF(setups); i++) {
        start("kuebler-5868");
        set_up_sm(setups[i].sm, setups[i].address, setups[i].length, setups[i].control);
        client_request(&client, 0, EC_SAFEOP);
        assert_status(EC_PREOP | EC_STATE_ERROR, setups[i].status_code);
        assert_emergency(0xA000, 2, setups[i].data);
        assert_no_emergency();
    }
}

TEST(ch18_a_setup_spoilt_later_sends_a001_with_the_state)
{
    static const unsigned states[][2] = {{EC_SAFEOP, 3}, {EC_OP, 4}};

    for (size_t i = 0; i < COUNT_OF(states); i++) {
        start("kuebler-5868");
        reach(states[i][0]);
        client_set(&client, 0, SM3 + EC_SM_ACTIVATE, 0, 1);
        assert_status(EC_PREOP | EC_STATE_ERROR, 0x001E);
        assert_emergency(0xA001, states[i][1], "\x0F\0\0\0\0");
    }
}

TEST(ch19_run_and_link_leds_show_the_bus)
{
    start("kuebler-5868");
    assert_led("RUN", "green blinking");
    assert_led("Link A", "yellow flickering");
    assert_led("Link B", "yellow off");
    reach(EC_OP);
    pass(NS_PER_S);
    assert_led("RUN", "green on");
    assert_led("Link A", "yellow on");
    reach(EC_INIT);
    assert_led("RUN", "green off");
}

TEST(ch19_the_error_led_blinks_without_a_link)
{
    start("kuebler-5868");
    assert_led("Error", "red off");
    client.rig.bench->chain.end_link[EC_END_IN] = false;
    ec_chain_update_links(&client.rig.bench->chain);
    assert_led("Link A", "yellow off");
    assert_led("Error", "red blinking");
}

TEST(ch19_the_error_led_blinks_when_hot_and_fast_without_a_sensor_at_power_on)
{
    start("kuebler-5868");
    heat_for_a_minute(105);
    assert_led("Error", "red blinking every 2 s");
    force(CAUSE_SENSOR_LINK);
    power_cycle();
    assert_led("Error", "red fast blinking");
    switch_off();
    assert_led("Error", "red off");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch16_temperature_has_the_printed_benchmarks),
        ENCODER_TEST(ch8_temperature_is_updated_every_60_s),
        ENCODER_TEST(ch18_a_temperature_beyond_a_limit_sends_the_printed_emergencies),
        ENCODER_TEST(ch16_alarms_and_warnings_have_their_bits_and_codes),
        ENCODER_TEST(ch16_more_than_12000_rpm_raise_4200),
        ENCODER_TEST(ch16_more_than_100000_hours_raise_5200),
        ENCODER_TEST(ch14_error_behaviour_decides_the_state_after_a_device_error),
        ENCODER_TEST(ch18_a_refused_safeop_sends_a000_with_its_diagnosis_code),
        ENCODER_TEST(ch18_a_setup_spoilt_later_sends_a001_with_the_state),
        ENCODER_TEST(ch19_run_and_link_leds_show_the_bus),
        ENCODER_TEST(ch19_the_error_led_blinks_without_a_link),
        ENCODER_TEST(ch19_the_error_led_blinks_when_hot_and_fast_without_a_sensor_at_power_on),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
