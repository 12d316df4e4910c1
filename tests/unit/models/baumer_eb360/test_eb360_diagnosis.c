/* Baumer EB360: the diagnostic sources of chapter 9.4, with their bits in 2117h (chapter 12.2). */
#include "tests/unit/support/co_client.h"

enum appearance {
    AT_STARTUP,
    AT_RUNTIME
};
enum reset {
    AT_REBOOT,
    WHEN_GONE
};

static const struct source {
    unsigned cause;
    enum appearance appearance;
    enum reset reset;
    uint32_t injection;
    const char *emcy; /* chapter 8.3: code, 1001h, 6503h, 6505h, 0 */
    uint16_t diagnostic;
} sources[] = {
    {CAUSE_TEMPERATURE, AT_RUNTIME, WHEN_GONE, 0x80020, "00 42 09 00 00 00 00 00", 0x2000},
    {CAUSE_STORE_CORRUPT, AT_STARTUP, AT_REBOOT, 0x10024, "00 51 81 03 00 00 00 00", 0x0C00},
    {CAUSE_STORE_CORRUPT, AT_RUNTIME, AT_REBOOT, 0x80024, "00 51 00 00 00 08 00 00", 0x0004},
    {CAUSE_WATCHDOG_RESET, AT_RUNTIME, AT_REBOOT, 0x80025, "00 61 00 00 00 04 00 00", 0x0002},
    {CAUSE_BATTERY_LOW, AT_RUNTIME, WHEN_GONE, 0x80005, "00 FF 00 00 00 10 00 00", 0x0008},
    /* Bit 7 of 1001h is from chapter 8.4.1. */
    {CAUSE_BATTERY_EMPTY, AT_STARTUP, AT_REBOOT, 0x10004, "01 FF 81 01 80 00 00 00", 0x8400},
    {CAUSE_BATTERY_EMPTY, AT_RUNTIME, AT_REBOOT, 0x80004, "01 FF 00 00 00 00 20 00", 0x0020},
    {CAUSE_FIELD_SEQUENCE, AT_STARTUP, AT_REBOOT, 0x40003, "02 FF 00 00 00 00 10 00", 0x0010},
    {CAUSE_FIELD_SEQUENCE, AT_RUNTIME, AT_REBOOT, 0x80003, "02 FF 00 00 00 00 10 00", 0x0010},
    {CAUSE_SENSOR_LINK, AT_STARTUP, AT_REBOOT, 0x10009, "04 FF 81 01 10 00 00 00", 0x4400},
    {CAUSE_SENSOR_LINK, AT_RUNTIME, AT_REBOOT, 0x80009, "04 FF 00 00 00 00 20 00", 0x0020},
    {CAUSE_OVERSPEED, AT_RUNTIME, AT_REBOOT, 0x80021, "05 FF 00 00 00 01 00 00", 0x0001},
    {CAUSE_WEAK_FIELD, AT_RUNTIME, AT_REBOOT, 0x80022, "06 FF 00 00 00 00 40 00", 0x0040},
    {CAUSE_TURNS_OUT_OF_STEP, AT_RUNTIME, AT_REBOOT, 0x80023, "07 FF 00 00 00 00 80 00", 0x0080},
};

static void assert_signalled(const struct source *source)
{
    assert_int_equal(co.count, 1);

    const struct co_frame emcy = co.heard[0].frame;

    assert_frame(0x81, source->emcy);
    assert_object(0x1003, 1, get_le16(emcy.data));
    assert_object(0x1001, 0, emcy.data[2]);
    assert_object(0x6503, 0, get_le16(emcy.data + 3));
    assert_object(0x6505, 0, get_le16(emcy.data + 5));
    assert_object(0x2117, 0, source->diagnostic);
}

/* Call once the cause has gone. */
static void assert_resets(const struct source *source)
{
    co_wait_ms(1000);
    assert_frame(0x81, source->reset == WHEN_GONE ? "00 00 00 00 00 00 00 00" : "none");
    co_reset(NMT_RESET_COMMUNICATION);
    assert_object(0x2117, 0, source->reset == WHEN_GONE ? 0 : source->diagnostic);
    co_reset(NMT_RESET_NODE);
    assert_object(0x2117, 0, 0);
    assert_no_frame(0x81);
}

TEST(ch_9_4_each_source_appears_and_resets_as_the_table_says)
{
    for (const struct source *source = sources; source < sources + COUNT_OF(sources); source++) {
        co_start(EB360);
        rig_device(&co.rig, 0)->forced_causes = source->cause;
        if (source->appearance == AT_STARTUP) {
            co_power_cycle();
        }
        co_wait_ms(100);
        assert_signalled(source);
        rig_device(&co.rig, 0)->forced_causes = 0;
        assert_resets(source);
    }
}

TEST(ch_9_3_each_injection_code_signals_its_source)
{
    for (const struct source *source = sources; source < sources + COUNT_OF(sources); source++) {
        co_start(EB360);
        co_write(0x2116, 1, source->injection);
        assert_signalled(source);
        co_write(0x2116, 1, 0);
        assert_resets(source);
    }
    assert_refused(0x2116, 1, 0x80026, 0x06090030);
}

TEST(ch_9_3_an_injected_offset_shifts_only_the_position_value)
{
    co_start(EB360);
    rig_place(&co.rig, 1);
    co_write(0x2116, 2, 100);
    assert_object(0x6004, 0, 16484);
    assert_object(0x6008, 0, 65536);
    assert_object(0x600C, 0, 65536);
    assert_no_frame(0x81);
}

TEST(ch_9_4_the_shaft_and_the_battery_cause_their_warnings)
{
    co_start(EB360);
    rig_ramp(&co.rig, -7000, 0);
    rig_set_battery(&co.rig, 0, 2.8);
    co_wait_ms(100);
    assert_object(0x6505, 0, 0x0011);
}

static void set_health(enum can_error_state error_state)
{
    co_bus_set_error_state(&co.rig.bench->can, error_state, co.rig.now_ns);
}

TEST(ch_9_4_bus_warning_and_error_passive_set_bit_4_while_they_last)
{
    co_start(EB360);
    set_health(CAN_ERROR_WARNING);
    assert_frame(0x81, "00 81 10 00 00 00 00 00");
    set_health(CAN_ERROR_PASSIVE);
    assert_frame(0x81, "20 81 10 00 00 00 00 00");
    assert_object(0x2117, 0, 0x1000);
    set_health(CAN_ERROR_ACTIVE);
    assert_frame(0x81, "00 00 00 00 00 00 00 00");
}

TEST(ch_9_4_an_overflow_and_life_guarding_set_no_bit)
{
    co_start(EB360 ",100Ch=200,100Dh=2");
    co_bus_report_overrun(&co.rig.bench->can, co.rig.now_ns);
    assert_frame(0x81, "10 81 00 00 00 00 00 00");
    assert_int_equal(co_state(), 0x7F);
    co_wait_ms(400);
    assert_frame(0x81, "00 00 00 00 00 00 00 00");
    assert_frame(0x81, "30 81 00 00 00 00 00 00");
}

TEST(ch_12_2_bit_3_of_2110h_chooses_a_restart_or_1029h_after_bus_off)
{
    for (unsigned restarts = 0; restarts <= 1; restarts++) {
        co_start(EB360 ",1029h:01=2");
        co_write(0x2110, 0, 0x60 | restarts << 3);
        co_nmt(NMT_START);
        set_health(CAN_BUS_OFF);
        co_wait_ms(100);
        set_health(CAN_ERROR_ACTIVE);
        co_wait_ms(100);
        assert_frame(0x701, restarts ? "00" : "none");
        assert_no_frame(0x81);
        assert_int_equal(co_state(), restarts ? 0x7F : 0x04);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(ch_9_4_each_source_appears_and_resets_as_the_table_says),
        CO_TEST(ch_9_3_each_injection_code_signals_its_source),
        CO_TEST(ch_9_3_an_injected_offset_shifts_only_the_position_value),
        CO_TEST(ch_9_4_the_shaft_and_the_battery_cause_their_warnings),
        CO_TEST(ch_9_4_bus_warning_and_error_passive_set_bit_4_while_they_last),
        CO_TEST(ch_9_4_an_overflow_and_life_guarding_set_no_bit),
        CO_TEST(ch_12_2_bit_3_of_2110h_chooses_a_restart_or_1029h_after_bus_off),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
