/* The layer setting services (CiA 305). */
#include <stdio.h>
#include <string.h>

#include "tests/unit/support/co_client.h"

/* Returns the answer's first five bytes; the rest must be 0. */
static const char *lss(uint8_t command, uint64_t arguments)
{
    static char text[sizeof "00 00 00 00 00"];
    struct co_frame frame = {.id = 0x7E5, .size = 8, .data = {command}};

    put_le(frame.data + 1, arguments, 7);
    co_send_frame(&frame);

    const char *answer = co_take(0x7E4);

    snprintf(text, sizeof text, "%.14s", answer);
    if (strcmp(answer, "none") != 0) {
        assert_string_equal(answer + 14, " 00 00 00");
    }
    return text;
}

#define assert_lss(command, arguments, answer) assert_string_equal(lss(command, arguments), answer)

static void start_configuring(const char *spec)
{
    co_start(spec);
    co_nmt(NMT_STOP);
    assert_lss(0x04, 1, "none");
}

static const char *select_node(uint32_t product, uint32_t serial)
{
    assert_lss(0x40, 0x5F, "none");
    assert_lss(0x41, product, "none");
    assert_lss(0x42, 0x00030000, "none");
    return lss(0x43, serial);
}

static const char *identify(uint32_t product, uint32_t low_serial, uint32_t high_serial)
{
    const uint32_t values[] = {0x5F, product, 0, UINT32_MAX, low_serial};

    for (size_t i = 0; i < COUNT_OF(values); i++) {
        assert_lss((uint8_t)(0x46 + i), values[i], "none");
    }
    return lss(0x4B, high_serial);
}

TEST(eam580rs_ch_5_1_8_1_inquiries_need_the_configuration_state)
{
    co_start(EAM ",node=9,serial=0x11223344,revision=0x10002");
    assert_lss(0x5E, 0, "none");
    assert_lss(0x04, 1, "none");
    assert_lss(0x5A, 0, "5A 5F 00 00 00");
    assert_lss(0x5B, 0, "5B 80 00 00 00");
    assert_lss(0x5C, 0, "5C 02 00 01 00");
    assert_lss(0x5D, 0, "5D 44 33 22 11");
    assert_lss(0x5E, 0, "5E 09 00 00 00");
    assert_lss(0x04, 0, "none");
    assert_lss(0x5E, 0, "none");
}

TEST(eam580rs_ch_5_1_8_2_the_selected_node_answers_with_its_state)
{
    co_start(EAM ",count=2,serial=50");
    assert_string_equal(select_node(0x81, 51), "none");
    assert_string_equal(select_node(0x80, 51), "44 01 00 00 00");
    assert_lss(0x5E, 0, "5E 02 00 00 00");
    assert_no_frame(0x7E4);
}

TEST(eam580rs_ch_5_1_8_1_identify_goes_by_ranges)
{
    co_start(EAM ",serial=50");
    assert_string_equal(identify(0x80, 50, 50), "4F 00 00 00 00");
    assert_string_equal(identify(0x80, 51, 60), "none");
    assert_string_equal(identify(0x80, 40, 49), "none");
    assert_string_equal(identify(0x81, 50, 50), "none");
}

TEST(eb360_ch_11_1_and_14_1_lss_works_only_when_stopped_and_lacks_identify)
{
    co_start(EB360 ",serial=50");
    assert_string_equal(select_node(0x90, 50), "none");
    co_nmt(NMT_START);
    assert_string_equal(select_node(0x90, 50), "none");
    co_nmt(NMT_STOP);
    assert_string_equal(identify(0x90, 50, 50), "none");
    assert_string_equal(select_node(0x90, 50), "44 00 00 00 00");
}

TEST(a_node_id_applies_at_reset_communication_and_lasts_only_if_stored)
{
    start_configuring(EB360);
    assert_lss(0x11, 0, "11 01 00 00 00");
    assert_lss(0x11, 128, "11 01 00 00 00");
    assert_lss(0x11, 20, "11 00 00 00 00");
    assert_lss(0x5E, 0, "5E 01 00 00 00");
    co_reset(NMT_RESET_COMMUNICATION);
    assert_int_equal(co.node, 20);
    assert_object(0x2101, 0, 20);
    assert_object(0x1800, 1, 0x194);
    co_power_cycle();
    assert_int_equal(co.node, 1);

    start_configuring(EB360);
    assert_lss(0x11, 21, "11 00 00 00 00");
    assert_lss(0x17, 0, "17 00 00 00 00");
    co_power_cycle();
    assert_int_equal(co.node, 21);
}

TEST(of_lss_and_the_objects_2100h_and_2101h_the_later_setting_counts)
{
    co_start(EAM);
    assert_lss(0x04, 1, "none");
    assert_lss(0x11, 20, "11 00 00 00 00");
    assert_lss(0x13, 0x0200, "13 00 00 00 00");
    assert_lss(0x15, 0, "none");
    co_reset(NMT_RESET_COMMUNICATION);
    assert_object(0x2100, 0, 6);
    co_write(0x2101, 0, 30);
    co_write(0x2100, 0, 4);
    co_write(0x1010, 1, SAVE);
    co_reset(NMT_RESET_COMMUNICATION);
    assert_int_equal(co.node, 30);
    assert_object(0x2100, 0, 4);
}

TEST(an_unconfigured_node_speaks_only_lss_and_boots_once_it_has_an_id)
{
    start_configuring(EB360);
    assert_lss(0x4C, 0, "none");
    assert_lss(0x11, 0xFF, "11 00 00 00 00");
    assert_lss(0x17, 0, "17 00 00 00 00");
    co_nmt(NMT_RESET_NODE);
    co_wait_ms(1000);
    co_send(0, "01 00");
    assert_int_equal(co.count, 0);
    assert_lss(0x4C, 0, "50 00 00 00 00");
    assert_lss(0x04, 1, "none");
    assert_lss(0x11, 4, "11 00 00 00 00");
    assert_lss(0x04, 0, "none");
    co_wait_ms(5);
    assert_frame(0x704, "00");
}

TEST(eam580rs_ch_5_1_9_the_bit_timing_table_is_not_that_of_2100h)
{
    static const unsigned codes[] = {8, 7, 6, 5, 4, 0, 2, 0, 0, 0}; /* 0: not supported */

    co_start(EAM);
    assert_lss(0x04, 1, "none");
    assert_lss(0x13, 0x0001, "13 01 00 00 00");
    for (unsigned index = 0; index < COUNT_OF(codes); index++) {
        assert_lss(0x13, index << 8, codes[index] ? "13 00 00 00 00" : "13 01 00 00 00");
        if (codes[index]) {
            assert_object(0x2100, 0, codes[index]);
        }
    }
}

TEST(a_bit_rate_is_activated_between_two_silences)
{
    start_configuring(EB360 ",1017h=10");
    assert_lss(0x13, 0x0800, "13 00 00 00 00");
    assert_lss(0x15, 100, "none");
    co.rig.bench->can.bitrate = 10000;
    co_wait_ms(199);
    assert_no_frame(0x701);
    co_wait_ms(1);
    assert_frame(0x701, "04");
    co.rig.bench->can.bitrate = 250000;
    co_wait_ms(100);
    assert_no_frame(0x701);
}

TEST(the_answer_to_store_waits_for_the_memory)
{
    start_configuring(EB360);
    co_hold_stores();
    assert_lss(0x17, 0, "none");
    assert_lss(0x17, 0, "none");
    co_lose_stores();
    assert_frame(0x7E4, "17 02 00 00 00 00 00 00");
    assert_lss(0x17, 0, "none");
    co_settle_stores();
    assert_frame(0x7E4, "17 00 00 00 00 00 00 00");
}

static bool scan(uint32_t id, uint64_t bit, uint64_t part, uint64_t next_part)
{
    const bool answered =
        strcmp(lss(0x51, id | bit << 32 | part << 40 | next_part << 48), "4F 00 00 00 00") == 0;

    co_forget();
    return answered;
}

TEST(fastscan_singles_out_the_lowest_identity)
{
    static const uint32_t lowest[] = {0x5F, 0x80, 0x00030000, 0x80000001};

    co_start(EB360 ",serial=1 " EAM ",serial=0x80000002 " EAM ",serial=0x80000001");
    co_send(0, "02 00");
    assert_true(scan(0, 0x80, 0, 0));
    for (unsigned part = 0; part < 4; part++) {
        uint32_t id = 0;

        for (unsigned bit = 32; bit-- > 0;) {
            id |= scan(id, bit, part, part) ? 0 : 1U << bit;
        }
        assert_int_equal(id, lowest[part]);
        assert_lss(0x5E, 0, "none");
        assert_true(scan(id, 0, part, (part + 1) % 4));
    }
    assert_lss(0x5E, 0, "5E 03 00 00 00");
    assert_no_frame(0x7E4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(eam580rs_ch_5_1_8_1_inquiries_need_the_configuration_state),
        CO_TEST(eam580rs_ch_5_1_8_2_the_selected_node_answers_with_its_state),
        CO_TEST(eam580rs_ch_5_1_8_1_identify_goes_by_ranges),
        CO_TEST(eb360_ch_11_1_and_14_1_lss_works_only_when_stopped_and_lacks_identify),
        CO_TEST(a_node_id_applies_at_reset_communication_and_lasts_only_if_stored),
        CO_TEST(of_lss_and_the_objects_2100h_and_2101h_the_later_setting_counts),
        CO_TEST(an_unconfigured_node_speaks_only_lss_and_boots_once_it_has_an_id),
        CO_TEST(eam580rs_ch_5_1_9_the_bit_timing_table_is_not_that_of_2100h),
        CO_TEST(a_bit_rate_is_activated_between_two_silences),
        CO_TEST(the_answer_to_store_waits_for_the_memory),
        CO_TEST(fastscan_singles_out_the_lowest_identity),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
