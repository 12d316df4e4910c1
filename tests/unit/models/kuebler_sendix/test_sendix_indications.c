/* Kübler Sendix: the sign bit, the rates of the Error LED, speed peaks, and loading in INIT. */
#include "tests/unit/support/encoder.h"

TEST(ch_16_bit_7_of_6400h_is_the_sign_of_the_speed)
{
    for (unsigned i = 0; i < 4; i++) {
        const bool reversed = i & 1;
        const int rpm = i & 2 ? -600 : 600;
        const int expected = reversed ? -rpm : rpm;

        start("kuebler-5868");
        put(0x6000, 0, 4 | reversed);
        rig_ramp(&client.rig, rpm, 0);
        pass(NS_PER_S);
        assert_int_equal((int32_t)get(0x6030, 1), expected);
        assert_int_equal(get(0x6400, 0) >> 7, expected < 0);
    }
}

TEST(ch_19_each_error_in_operation_has_its_own_rate)
{
    static const char *const cases[][2] = {{"heat", "red blinking every 2 s"},
                                           {"dirt, by: 60 %", "red blinking every 1.5 s"},
                                           {"sensor-link", "red blinking every 0.75 s"},
                                           {"dirt, by: 80 %", "red blinking every 0.5 s"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        start("kuebler-5868");
        rig_fault(&client.rig, 0, "kind: %s", cases[i][0]);
        pass(61 * NS_PER_S);
        assert_led("Error", cases[i][1]);
        rig_clear(&client.rig, 0);
        pass(61 * NS_PER_S);
        assert_led("Error", "red off");
    }
}

TEST(ch_16_an_overspeed_between_two_checks_is_reported)
{
    start("kuebler-5868");
    pass(110 * NS_PER_MS);
    rig_ramp(&client.rig, 13000, 20 * NS_PER_MS);
    pass(20 * NS_PER_MS);
    rig_ramp(&client.rig, 0, 20 * NS_PER_MS);
    pass(NS_PER_S);
    assert_emergency(0x4200, 0, "\0\0\0\0\0");
    assert_emergency(0x0000, 0, "\0\0\0\0\0");
    assert_no_emergency();
}

TEST(ch_4_init_loads_the_stored_values_only_with_the_key)
{
    static const char *const specs[] = {"kuebler-5868", "kuebler-5868,load-stored=init"};

    for (size_t loads = 0; loads < COUNT_OF(specs); loads++) {
        start(specs[loads]);
        put(0x6001, 0, 3600);
        put(0x1010, 1, SAVE);
        put(0x6001, 0, 1024);
        reach(EC_INIT);
        reach(EC_PREOP);
        assert_int_equal(get(0x6001, 0), loads ? 3600 : 1024);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch_16_bit_7_of_6400h_is_the_sign_of_the_speed),
        ENCODER_TEST(ch_19_each_error_in_operation_has_its_own_rate),
        ENCODER_TEST(ch_16_an_overspeed_between_two_checks_is_reported),
        ENCODER_TEST(ch_4_init_loads_the_stored_values_only_with_the_key),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
