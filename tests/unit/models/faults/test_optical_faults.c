/* The faults that the firmware of the ACURO and the Sendix signals, or suffers. */
#include "tests/unit/support/encoder.h"

#define ACURO "hengstler-ac58"
#define SENDIX "kuebler-5868"

static void fault(const char *keys)
{
    rig_fault(&client.rig, 0, "kind: %s", keys);
}

static void clear(void)
{
    rig_clear(&client.rig, 0);
}

/* The ACURO's table 13 and 6503h to 6505h; the Sendix's chapter 16. */
static const struct signal {
    const char *model, *fault;
    unsigned code, error_register;
    char data[5];
    unsigned alarms, warnings;
} signals[] = {
    {ACURO, "position-error", 0x1000, 1, "\xF1\x01", 1, 0},
    {ACURO, "position-error, register: 0x84", 0x1000, 1, "\xF1\x84", 1, 0},
    {ACURO, "sensor-warning, register: 0x20", 0x1000, 0, "\xF2\x20", 0, 0},
    {ACURO, "dirt", 0x1000, 0, "\xF2\x01", 0, 0},
    {ACURO, "sensor-link", 0x1000, 1, "\x05", 1, 0},
    {ACURO, "overspeed", 0xFF00, 0, "\x01", 0, 0x0001},
    {ACURO, "operating-time", 0x5000, 0, "\x03", 0, 0x0008},
    {SENDIX, "position-error", 0x1000, 1, "", 1, 0},
    {SENDIX, "hardware-check", 0x1000, 1, "", 2, 0},
    {SENDIX, "dirt", 0x1000, 1, "", 2, 0},
    {SENDIX, "sensor-link", 0x1000, 1, "", 2, 0},
    {SENDIX, "corrupt-store", 0x1000, 1, "", 2, 0},
    {SENDIX, "overspeed", 0x4200, 0, "", 0, 0x0001},
    {SENDIX, "operating-time", 0x5200, 0, "", 0, 0x0008},
};

TEST(each_fault_comes_and_goes_with_the_manuals_emergency_and_bits)
{
    for (const struct signal *signal = signals; signal < signals + COUNT_OF(signals); signal++) {
        start(signal->model);
        pass(NS_PER_MS);
        fault(signal->fault);
        assert_emergency(signal->code, signal->error_register, signal->data);
        pass(NS_PER_S);
        assert_int_equal(get(0x1001, 0), signal->error_register);
        assert_int_equal(get(0x6503, 0), signal->alarms);
        assert_int_equal(get(0x6505, 0), signal->warnings);
        if (strcmp(signal->model, ACURO) == 0) {
            assert_int_equal(get(0x1003, 1), (uint32_t)(uint8_t)signal->data[0] << 24 |
                                                 (uint8_t)signal->data[1] << 16 | signal->code);
            assert_led("Power", signal->alarms ? "red blinking" : "green on");
        } else if (signal->alarms == 0) {
            assert_led("Error", "red off");
        }
        clear();
        assert_int_equal(get(0x1001, 0) | get(0x6503, 0) | get(0x6505, 0), 0);
        assert_emergency(0, 0, signal->data);
        assert_no_emergency();
    }
}

TEST(much_dirt_is_a_position_error)
{
    start(ACURO);
    fault("dirt, by: 75 %");
    assert_int_equal(get(0x6503, 0), 0);
    fault("dirt, by: 76 %");
    assert_int_equal(get(0x6503, 0), 1);
}

TEST(the_operating_time_of_the_fault_is_not_kept)
{
    start(SENDIX);
    fault("operating-time");
    assert_int_equal(get(0x6508, 0), 1000001);
    power_cycle();
    clear();
    assert_int_equal(get(0x6508, 0), 0);
}

TEST(acuro_missed_cycles_warn_until_the_master_clears_the_counter)
{
    start(ACURO);
    fault("missed-cycles, for: 1 ms");
    assert_emergency(0x8100, 1, "\x04\0\0\0\0");
    pass(NS_PER_MS);
    assert_emergency(0, 0, "\x04\0\0\0\0");
    assert_int_equal(get(0x4400, 2), 50);
    assert_int_equal(get(0x6505, 0), 0x4000);
    put(0x4400, 2, 0);
    assert_int_equal(get(0x6505, 0), 0);
}

TEST(acuro_each_status_code_of_table_14_has_a_fault)
{
    static const char *const faults[] = {
        "wrong-hardware",         "corrupt-store", "corrupt-residual-value",
        "residual-value-overrun", "sensor-link",   "position-error"};

    for (unsigned i = 0; i < COUNT_OF(faults); i++) {
        start(ACURO);
        reach(EC_OP);
        fault(faults[i]);
        assert_status(EC_SAFEOP | EC_STATE_ERROR, 0x8100 + i);
        assert_led("ERR", "red single flash");
        power_cycle();
        client_try(&client, 0, EC_OP);
        assert_status(EC_PREOP | EC_STATE_ERROR, 0x8100 + i);
        clear();
        reach(EC_OP);
    }
}

TEST(acuro_a_link_fault_below_the_threshold_of_4402h_is_only_counted)
{
    start(ACURO ",4402h=10");
    reach(EC_OP);
    fault("sensor-link, for: 5500 us");
    cycles(20, NS_PER_MS);
    assert_no_emergency();
    assert_in_range(get(0x4400, 1), 5, 6);
    fault("sensor-link");
    cycles(10, NS_PER_MS);
    assert_emergency(0x1000, 1, "\x05\0\0\0\0");
}

TEST(acuro_a_start_without_the_residual_value_loses_the_count)
{
    start(ACURO ",6000h=0x1004,6001h=1000,6002h=3000");
    pass(11 * NS_PER_S);
    for (int turns = 1000; turns <= 5000; turns += 1000) {
        rig_place(&client.rig, turns);
        pass(100 * NS_PER_MS);
    }
    power_cycle();
    assert_int_equal(get(0x6004, 0), 5000 % 3 * 1000);
    fault("corrupt-residual-value");
    power_cycle();
    assert_int_equal(get(0x6004, 0), (5000 - 4096) % 3 * 1000);
}

TEST(heat_shows_at_each_firmwares_pace_and_a_clear_shows_what_was_set_meanwhile)
{
    start(ACURO);
    fault("heat");
    rig_set_temperature(&client.rig, 0, 40);
    pass(2 * NS_PER_S);
    assert_int_equal(get(0x2120, 4), 110);
    assert_int_equal(get(0x6505, 0), 0x8000);
    clear();
    pass(2 * NS_PER_S);
    assert_int_equal(get(0x2120, 4), 40);
    assert_int_equal(get(0x6505, 0), 0);

    start(SENDIX);
    fault("heat, for: 70 s");
    pass(61 * NS_PER_S);
    assert_emergency(0x5000, 0x08, "\x08\x07\0\0\0");
    pass(60 * NS_PER_S);
    assert_emergency(0, 0, "\x08\0\0\0\0");
}

TEST(sendix_each_diagnosis_code_of_chapter_18_ends_op_and_bars_safeop)
{
    for (unsigned code = 0x08; code <= 0x0F; code++) {
        const unsigned status = code < 0x0C ? 0x001D : 0x001E;
        const char length = code == 0x0E ? 11 : 0;
        const char data[5] = {(char)code, length, 0, length, 0};

        start(SENDIX);
        reach(EC_OP);
        rig_fault(&client.rig, 0, "kind: sync-manager-error, code: %u", code);
        assert_status(EC_PREOP | EC_STATE_ERROR, status);
        assert_emergency(0xA001, 4, data);
        client_try(&client, 0, EC_SAFEOP);
        assert_status(EC_PREOP | EC_STATE_ERROR, status);
        assert_emergency(0xA000, 2, data);
        clear();
        reach(EC_OP);
    }
}

static const struct family {
    const char *model;
    unsigned watchdog_code;
    char watchdog_data[5];
    uint32_t units, vendor, product;
} families[] = {{ACURO, 0x5000, "\x02", 131072, 0x20041961, 0x547},
                {SENDIX, 0x5200, "", 8192, 0x13, 0x5868B111}};

/* With 1024 units a turn stored, and 2048 written. */
#define FOR_EACH_FAMILY                                                                            \
    for (const struct family *family = families;                                                   \
         family < families + COUNT_OF(families) && start_configured(family); family++)

static bool start_configured(const struct family *family)
{
    start(family->model);
    put(0x6001, 0, 1024);
    put(0x1010, 1, SAVE);
    put(0x6001, 0, 2048);
    return true;
}

static bool is_on_the_cable(void)
{
    uint8_t type = 0;

    return client_read(&client, 0, 0x0000, &type, 1) == 1;
}

TEST(a_watchdog_reset_restarts_the_encoder_which_warns_until_its_next_start)
{
    FOR_EACH_FAMILY
    {
        reach(EC_OP);
        fault("watchdog-reset");
        assert_int_equal(client_get(&client, 0, 0x0130, 2), EC_INIT);
        reach(EC_PREOP);
        assert_emergency(family->watchdog_code, 0, family->watchdog_data);
        assert_int_equal(get(0x6001, 0), 1024);
        clear();
        pass(NS_PER_S);
        assert_int_equal(get(0x6505, 0), 0x0004);
        power_cycle();
        assert_int_equal(get(0x6505, 0), 0);
    }
}

TEST(a_supply_dip_restarts_the_encoder_only_below_the_brown_out)
{
    FOR_EACH_FAMILY
    {
        fault("supply-dip, to: 8 V");
        assert_int_equal(get(0x6001, 0), 2048);
        fault("supply-dip, for: 20 ms");
        pass(20 * NS_PER_MS - 1);
        assert_false(is_on_the_cable());
        pass(1);
        reach(EC_PREOP);
        assert_int_equal(get(0x6001, 0), 1024);
    }
}

TEST(a_corrupt_store_gives_factory_values_and_destroys_nothing)
{
    FOR_EACH_FAMILY
    {
        fault("corrupt-store");
        assert_int_equal(get(0x6001, 0), 2048);
        power_cycle();
        assert_int_equal(get(0x6001, 0), family->units);
        if (strcmp(family->model, SENDIX) == 0) {
            assert_led("Error", "red fast blinking");
        }
        clear();
        power_cycle();
        assert_int_equal(get(0x6001, 0), 1024);
    }
}

static void store_without_an_answer(void)
{
    struct client_message answer;

    assert_true(client_send(&client, 0, CLIENT_COE, "\x00\x20\x23\x10\x10\x01save", 10));
    assert_false(client_receive(&client, 0, &answer));
    pass(5 * NS_PER_MS);
    assert_false(is_on_the_cable());
    pass(100 * NS_PER_MS);
    reach(EC_PREOP);
}

TEST(a_store_that_loses_power_is_corrupt_until_the_next_whole_one)
{
    FOR_EACH_FAMILY
    {
        const bool is_acuro = strcmp(family->model, ACURO) == 0;

        put(0x6001, 0, 512);
        fault("power-loss-during-store, leaves: old");
        store_without_an_answer();
        assert_int_equal(get(0x6001, 0), 1024);
        put(0x6001, 0, 512);
        fault("power-loss-during-store, count: 1");
        store_without_an_answer();
        power_cycle();
        assert_int_equal(get(0x6001, 0), family->units);
        assert_int_equal(get(0x6503, 0), is_acuro ? 0 : 2);
        assert_int_equal(client_try(&client, 0, EC_SAFEOP).code, is_acuro ? 0x8101 : 0);
        reach(EC_PREOP);
        put(0x1010, 1, SAVE);
        reach(EC_OP);
        assert_int_equal(get(0x6503, 0), 0);
    }
}

static uint64_t sii_at(unsigned word)
{
    client_set(&client, 0, 0x0502, 0x0100 | (uint64_t)word << 16, 6);
    return client_get(&client, 0, 0x0508, 4);
}

static void assert_identity(unsigned part, uint32_t value)
{
    assert_int_equal(get(0x1018, part), value);
    assert_int_equal(sii_at(6 + 2 * part), value);
}

TEST(a_wrong_identity_shows_in_1018h_and_the_sii_and_is_never_stored)
{
    FOR_EACH_FAMILY
    {
        fault("wrong-identity");
        assert_identity(1, family->vendor);
        assert_identity(2, family->product + 1);
        client_set(&client, 0, 0x0508, 0x1234, 2);
        client_set(&client, 0, 0x0502, 0x0201 | 0x3F0ULL << 16, 6);
        fault("wrong-identity, vendor-id: 2, revision: 0x10002, serial: 7");
        power_cycle();
        assert_identity(1, 2);
        assert_identity(2, family->product);
        assert_identity(3, 0x10002);
        assert_identity(4, 7);
        clear();
        assert_identity(1, family->vendor);
        assert_identity(2, family->product);
        assert_int_equal(sii_at(0x3F0) & 0xFFFF, 0x1234);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(each_fault_comes_and_goes_with_the_manuals_emergency_and_bits),
        ENCODER_TEST(much_dirt_is_a_position_error),
        ENCODER_TEST(the_operating_time_of_the_fault_is_not_kept),
        ENCODER_TEST(acuro_missed_cycles_warn_until_the_master_clears_the_counter),
        ENCODER_TEST(acuro_each_status_code_of_table_14_has_a_fault),
        ENCODER_TEST(acuro_a_link_fault_below_the_threshold_of_4402h_is_only_counted),
        ENCODER_TEST(acuro_a_start_without_the_residual_value_loses_the_count),
        ENCODER_TEST(heat_shows_at_each_firmwares_pace_and_a_clear_shows_what_was_set_meanwhile),
        ENCODER_TEST(sendix_each_diagnosis_code_of_chapter_18_ends_op_and_bars_safeop),
        ENCODER_TEST(a_watchdog_reset_restarts_the_encoder_which_warns_until_its_next_start),
        ENCODER_TEST(a_supply_dip_restarts_the_encoder_only_below_the_brown_out),
        ENCODER_TEST(a_corrupt_store_gives_factory_values_and_destroys_nothing),
        ENCODER_TEST(a_store_that_loses_power_is_corrupt_until_the_next_whole_one),
        ENCODER_TEST(a_wrong_identity_shows_in_1018h_and_the_sii_and_is_never_stored),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
