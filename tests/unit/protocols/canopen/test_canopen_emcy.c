/* EMCY, the error history and the error behaviour (CiA 301). */
#include "tests/unit/support/co_client.h"

enum {
    HOT = 0x00080020, /* the EB360's injection codes for errors that can go again */
    BATTERY_LOW = 0x00080005
};

TEST(eb360_ch_8_1_the_history_keeps_the_latest_eight)
{
    co_start(EB360);
    for (unsigned i = 1; i <= 9; i++) {
        co_write(0x2116, 1, i % 2 ? HOT : BATTERY_LOW);
        assert_object(0x1003, 0, i < 8 ? i : 8);
    }
    for (unsigned subindex = 1; subindex <= 8; subindex++) {
        assert_object(0x1003, subindex, subindex % 2 ? 0x4200 : 0xFF00);
    }
    assert_refused(0x1003, 0, 1, 0x06090030);
    co_write(0x1003, 0, 0);
    assert_object(0x1003, 0, 0);
    assert_object(0x1001, 0, 0x09);
}

TEST(eb360_ch_9_4_code_0000h_comes_when_no_error_is_left)
{
    co_start(EB360);
    rig_set_temperature(&co.rig, 0, 120);
    co_wait_ms(100);
    assert_frame(0x81, "00 42 09 00 00 00 00 00");
    co_write(0x2116, 1, BATTERY_LOW);
    assert_frame(0x81, "00 FF 09 00 00 10 00 00");
    rig_set_temperature(&co.rig, 0, 25);
    co_wait_ms(100);
    assert_no_frame(0x81);
    co_write(0x2116, 1, 0);
    assert_frame(0x81, "00 00 00 00 00 00 00 00");
    assert_object(0x1003, 0, 2);
}

TEST(eam580rs_ch_5_3_1_the_cob_id_applies_at_once)
{
    co_start(EAM);
    assert_refused(0x1014, 0, 0x581, 0x06090030);
    co_write(0x1014, 0, 0xF0);
    co_write(0x2116, 1, 1);
    assert_int_equal(co_take_all(0xF0), 1);
    co_write(0x1014, 0, 0x800000F0);
    co_write(0x2116, 2, 1);
    assert_int_equal(co.count, 0);
    assert_object(0x1003, 0, 2);
}

TEST(eb360_ch_9_2_example_a_start_does_not_last_while_the_error_does)
{
    co_start(EB360 ",1029h:02=0");
    co_nmt(NMT_START);
    co_write(0x2116, 1, HOT);
    assert_int_equal(co_state(), 0x7F);
    co_nmt(NMT_START);
    assert_int_equal(co_state(), 0x7F);
    co_write(0x2116, 1, 0);
    assert_int_equal(co_state(), 0x7F);
    co_nmt(NMT_START);
    assert_int_equal(co_state(), 0x05);
}

TEST(eb360_ch_9_2_only_an_operational_node_reacts)
{
    co_start(EB360 ",1029h:03=2");
    co_write(0x2116, 1, HOT);
    assert_int_equal(co_state(), 0x7F);
    co_nmt(NMT_START);
    assert_int_equal(co_state(), 0x04);
}

static void cause_error(unsigned error_class)
{
    if (error_class == 1) {
        co_bus_set_error_state(&co.rig.bench->can, CAN_ERROR_PASSIVE, co.rig.now_ns);
    } else if (error_class == 2) {
        co_write(0x2116, 2, 1);
    } else {
        rig_set_supply(&co.rig, 0, 9);
    }
    co_wait_ms(100);
}

TEST(eam580rs_ch_5_3_4_each_class_of_error_has_its_own_behaviour)
{
    static const unsigned states[] = {0x7F, 0x05, 0x04};

    for (unsigned error_class = 1; error_class <= 3; error_class++) {
        for (unsigned behaviour = 0; behaviour <= 2; behaviour++) {
            co_start(EAM);
            co_write(0x1029, error_class == 1 ? 3 : 1, 2); /* another class's must not count */
            co_write(0x1029, error_class, behaviour);
            co_nmt(NMT_START);
            cause_error(error_class);
            assert_int_equal(co_take_all(0x81), 1);
            assert_int_equal(co_state(), states[behaviour]);
        }
    }
}

TEST(an_error_that_lasts_is_announced_after_each_boot_up)
{
    co_start(EB360);
    rig_set_temperature(&co.rig, 0, 120);
    co_wait_ms(100);
    for (unsigned reset = NMT_RESET_NODE; reset <= NMT_RESET_COMMUNICATION; reset++) {
        co_nmt((uint8_t)reset);
        co_forget();
        co_wait_ms(1000);
        assert_int_equal(co.count, 2);
        assert_int_equal(co.heard[0].frame.id, 0x701);
        assert_frame(0x81, "00 42 09 00 00 00 00 00");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(eb360_ch_8_1_the_history_keeps_the_latest_eight),
        CO_TEST(eb360_ch_9_4_code_0000h_comes_when_no_error_is_left),
        CO_TEST(eam580rs_ch_5_3_1_the_cob_id_applies_at_once),
        CO_TEST(eb360_ch_9_2_example_a_start_does_not_last_while_the_error_does),
        CO_TEST(eb360_ch_9_2_only_an_operational_node_reacts),
        CO_TEST(eam580rs_ch_5_3_4_each_class_of_error_has_its_own_behaviour),
        CO_TEST(an_error_that_lasts_is_announced_after_each_boot_up),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
