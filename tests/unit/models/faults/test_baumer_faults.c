/* The faults that the firmware of the EAM580RS and the EB360 signals, or suffers. */
#include "tests/unit/support/co_client.h"

#define ALL_CLEAR "00 00 00 00 00 00 00 00"

static const char *const models[] = {EAM, EB360};

static void fault(const char *keys)
{
    rig_fault(&co.rig, 0, "kind: %s", keys);
}

enum course {
    GOES,    /* with its cause */
    STAYS,   /* until a restart */
    AT_START /* and stays */
};

/* The EB360's chapter 9.4. Of the EAM580RS, chapters 5.3.3 to 5.3.8 give the bits; its codes and
 * the causes of its bits are the assumed ones of its page. */
static const struct signal {
    const char *model, *fault;
    enum course course;
    const char *emcy; /* code, 1001h, 6503h, 6505h, 0 */
} signals[] = {
    {EB360, "heat", GOES, "00 42 09 00 00 00 00 00"},
    {EB360, "heat, to: -41 C", GOES, "00 42 09 00 00 00 00 00"},
    {EB360, "corrupt-store", AT_START, "00 51 81 03 00 00 00 00"},
    {EB360, "corrupt-store", STAYS, "00 51 00 00 00 08 00 00"},
    {EB360, "bus-warning", GOES, "00 81 10 00 00 00 00 00"},
    {EB360, "battery-low", GOES, "00 FF 00 00 00 10 00 00"},
    {EB360 ",low-battery=0V", "battery-empty", AT_START, "01 FF 81 01 80 00 00 00"},
    {EB360 ",low-battery=0V", "battery-empty", STAYS, "01 FF 00 00 00 00 20 00"},
    {EB360, "field-sequence", AT_START, "02 FF 00 00 00 00 10 00"},
    {EB360, "field-sequence", STAYS, "02 FF 00 00 00 00 10 00"},
    {EB360, "sensor-link", AT_START, "04 FF 81 01 10 00 00 00"},
    {EB360, "sensor-link", STAYS, "04 FF 00 00 00 00 20 00"},
    {EB360, "overspeed", STAYS, "05 FF 00 00 00 01 00 00"},
    {EB360, "weak-field", STAYS, "06 FF 00 00 00 00 40 00"},
    {EB360_ST, "weak-field, by: 100 %", STAYS, "06 FF 00 00 00 00 40 00"},
    {EB360, "turns-out-of-step", STAYS, "07 FF 00 00 00 00 80 00"},

    {EAM, "supply-dip, to: 9 V", GOES, "00 31 05 00 00 00 00 00"},
    {EAM, "heat", GOES, "00 42 00 00 00 00 20 00"},
    {EAM, "battery-low", GOES, "00 FF 00 00 00 10 00 00"},
    {EAM ",low-battery=0V", "battery-empty", AT_START, "01 FF 81 01 00 00 00 00"},
    {EAM, "corrupt-store", AT_START, "00 51 81 02 10 00 00 00"},
    {EAM, "corrupt-store", STAYS, "00 51 00 00 00 00 10 00"},
    {EAM, "sensor-link", STAYS, "04 FF 81 00 20 00 00 00"},
    {EAM, "overspeed", STAYS, "05 FF 00 00 00 00 40 00"},
    {EAM, "weak-field", STAYS, "06 FF 81 00 40 00 00 00"},
    {EAM, "turns-out-of-step", STAYS, "07 FF 81 00 80 00 00 00"},
    {EAM, "field-sequence", STAYS, "07 FF 81 00 80 00 00 00"},
    {EAM_ST, "alarm", GOES, "00 10 01 01 00 00 00 00"},
    {EAM_ST, "alarm, which: commissioning", GOES, "00 10 01 02 00 00 00 00"},
    {EAM_ST, "alarm, which: data-integrity", GOES, "00 10 01 00 10 00 00 00"},
    {EAM_ST, "alarm, which: hardware", GOES, "00 10 01 00 20 00 00 00"},
    {EAM_ST, "alarm, which: data-acquisition", GOES, "00 10 01 00 40 00 00 00"},
    {EAM_ST, "alarm, which: position-error-2", GOES, "00 10 01 00 80 00 00 00"},
    {EAM_ST, "warning, which: watchdog", GOES, "00 FF 00 00 00 04 00 00"},
    {EAM_ST, "warning, which: battery", GOES, "00 FF 00 00 00 10 00 00"},
    {EAM_ST, "warning, which: data-integrity", GOES, "00 FF 00 00 00 00 10 00"},
    {EAM_ST, "warning", GOES, "00 FF 00 00 00 00 20 00"},
    {EAM_ST, "warning, which: data-acquisition", GOES, "00 FF 00 00 00 00 40 00"},
};

static uint64_t shown_bits(void)
{
    return co_read(0x1001, 0) | co_read(0x6503, 0) << 8 | co_read(0x6505, 0) << 24;
}

TEST(each_fault_is_signalled_and_reset_as_the_manual_says)
{
    for (const struct signal *signal = signals; signal < signals + COUNT_OF(signals); signal++) {
        co_start(signal->model);
        fault(signal->fault);
        if (signal->course == AT_START) {
            co_forget();
            co_power_cycle();
        }

        const struct co_frame emcy = co.heard[0].frame;
        const uint64_t bits = get_le(emcy.data + 2, 5);

        assert_frame(0x81, signal->emcy);
        assert_object(0x1003, 1, get_le16(emcy.data));
        assert_int_equal(shown_bits(), bits);
        rig_clear(&co.rig, 0);
        assert_frame(0x81, signal->course == GOES ? ALL_CLEAR : "none");
        assert_int_equal(shown_bits(), signal->course == GOES ? 0 : bits);
        co_reset(NMT_RESET_NODE);
        assert_int_equal(shown_bits(), 0);
    }
}

TEST(the_eam580rs_measures_what_the_faults_do_and_a_clear_shows_what_was_set)
{
    co_start(EAM);
    fault("supply-dip, to: 12 V");
    fault("heat, to: 95 C");
    fault("battery-low");
    rig_set_supply(&co.rig, 0, 20);
    assert_object(0x2A20, 1, 12000);
    assert_object(0x2A40, 1, 95);
    assert_in_range(co_read(0x2A80, 1), 2500, 2999);
    rig_clear(&co.rig, 0);
    assert_object(0x2A20, 1, 20000);
    assert_object(0x2A40, 1, 25);
    assert_object(0x2A80, 1, 3600);
}

TEST(errors_of_the_communication_pass_by_themselves_and_follow_1029h)
{
    co_start(EB360 ",1029h:01=0");
    co_nmt(NMT_START);
    fault("receive-overflow");
    assert_frame(0x81, "10 81 00 00 00 00 00 00");
    assert_int_equal(co_state(), 0x7F);
    co_wait_ms(100);
    assert_frame(0x81, ALL_CLEAR);
    fault("life-guard-error");
    co_wait_ms(1000);
    assert_frame(0x81, "30 81 00 00 00 00 00 00");
    assert_no_frame(0x81);
    co_state();
    assert_frame(0x81, ALL_CLEAR);
}

/* With 1024 units a turn stored, and 2048 written. */
static void start_configured(const char *model)
{
    co_start(model);
    co_write(0x6001, 0, 1024);
    co_write(0x1010, 1, SAVE);
    co_write(0x6001, 0, 2048);
}

TEST(a_watchdog_reset_restarts_the_node_which_warns_until_its_next_start)
{
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        start_configured(models[i]);
        fault("watchdog-reset");
        co_wait_ms(170);
        assert_frame(0x701, "00");
        assert_frame(0x81, "00 61 00 00 00 04 00 00");
        assert_object(0x6001, 0, 1024);
        co_reset(NMT_RESET_COMMUNICATION);
        assert_object(0x6505, 0, 0x0004);
        co_reset(NMT_RESET_NODE);
        assert_object(0x6505, 0, 0);
    }
}

TEST(a_corrupt_store_takes_the_node_id_and_the_safety_configuration_until_it_is_cleared)
{
    co_start(EAM ",safety=validated");
    co_write(0x2101, 0, 5);
    co_save_and_reset();
    co_save_and_reset();
    fault("corrupt-store");
    co_power_cycle();
    assert_int_equal(co.node, 1);
    assert_object(0x1014, 0, 0x81);
    assert_object(0x61FE, 0, 0);
    rig_clear(&co.rig, 0);
    co_power_cycle();
    assert_int_equal(co.node, 5);
    assert_object(0x61FE, 0, 0xA5);
}

static void store_without_an_answer(int64_t outage_ms)
{
    co_send(0x600U + co.node, "23 10 10 01 73 61 76 65");
    co_wait_ms(outage_ms + 169);
    assert_int_equal(co.count, 0);
    co_wait_ms(6);
    assert_frame(0x700U + co.node, "00");
}

TEST(a_store_that_loses_power_is_corrupt_until_the_next_whole_one)
{
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        start_configured(models[i]);
        fault("power-loss-during-store, count: 2, outage: 1 s");
        for (int strike = 0; strike < 2; strike++) {
            store_without_an_answer(1000);
            assert_int_equal(co_take_all(0x81), 1);
            assert_object(0x1003, 1, 0x5100);
            assert_object(0x6001, 0, 16384);
        }
        co_save_and_reset();
        assert_int_equal(shown_bits(), 0);
    }
}

TEST(a_store_that_loses_power_may_leave_the_old_values_whole)
{
    start_configured(EB360);
    co_write(0x2101, 0, 5);
    co_save_and_reset();
    co_write(0x6001, 0, 4096);
    fault("power-loss-during-store, leaves: old");
    store_without_an_answer(100);
    assert_object(0x6001, 0, 2048);
    assert_object(0x1014, 0, 0x85);
    assert_int_equal(shown_bits(), 0);
}

TEST(a_wrong_identity_shows_in_1018h_and_to_lss)
{
    co_start(EB360);
    fault("wrong-identity, product-code: 0x1234");
    co_power_cycle();
    assert_object(0x1018, 2, 0x1234);
    co_nmt(NMT_STOP);
    co_send(0x7E5, "04 01 00 00 00 00 00 00");
    co_send(0x7E5, "5B 00 00 00 00 00 00 00");
    assert_frame(0x7E4, "5B 34 12 00 00 00 00 00");
    rig_clear(&co.rig, 0);
    co_send(0x7E5, "5B 00 00 00 00 00 00 00");
    assert_frame(0x7E4, "5B 90 00 00 00 00 00 00");
}

TEST(no_fault_of_the_sensor_or_the_firmware_makes_a_node_without_power_speak)
{
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const struct fault_kind *kind = NULL;

        co_start(models[i]);
        rig_power(&co.rig, 0, false);
        for (size_t n = 0; (kind = fault_kind_of(&rig_device(&co.rig, 0)->config, n)); n++) {
            if (kind->stage <= STAGE_FIRMWARE) {
                fault(kind->name);
            }
        }
        co_wait_ms(500);
        rig_clear(&co.rig, 0);
        assert_int_equal(co.count, 0);
        co_power_cycle();
        assert_int_equal(shown_bits(), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(each_fault_is_signalled_and_reset_as_the_manual_says),
        CO_TEST(the_eam580rs_measures_what_the_faults_do_and_a_clear_shows_what_was_set),
        CO_TEST(errors_of_the_communication_pass_by_themselves_and_follow_1029h),
        CO_TEST(a_watchdog_reset_restarts_the_node_which_warns_until_its_next_start),
        CO_TEST(a_corrupt_store_takes_the_node_id_and_the_safety_configuration_until_it_is_cleared),
        CO_TEST(a_store_that_loses_power_is_corrupt_until_the_next_whole_one),
        CO_TEST(a_store_that_loses_power_may_leave_the_old_values_whole),
        CO_TEST(a_wrong_identity_shows_in_1018h_and_to_lss),
        CO_TEST(no_fault_of_the_sensor_or_the_firmware_makes_a_node_without_power_speak),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
