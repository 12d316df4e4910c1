/* Store and restore (CiA 301: 1010h, 1011h), and what a stored node-ID does to the COB-IDs. */
#include "tests/unit/support/co_client.h"

#define SAVE_ALL "23 10 10 01 73 61 76 65"

/* An object of each group, from sub-index 2 of 1010h on. */
static const struct {
    unsigned index, subindex, initial, other;
} samples[] = {{0x100D, 0, 0, 3}, {0x6031, 3, 1, 9}, {0x2001, 2, 1, 7}, {0x2100, 0, 5, 6}};

static void check_group(const char *model, unsigned group, unsigned group_of_bitrate, bool restore)
{
    co_start(model);
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        co_write(samples[i].index, samples[i].subindex, samples[i].other);
    }
    co_write(0x1010, restore ? 1 : group, SAVE);
    if (restore) {
        co_write(0x1011, group, LOAD);
        assert_object(0x100D, 0, 3);
    }
    co_reset(NMT_RESET_NODE);
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        const bool in_group = group == 1 || group == (i < 3 ? i + 2 : group_of_bitrate);

        assert_object(samples[i].index, samples[i].subindex,
                      in_group != restore ? samples[i].other : samples[i].initial);
    }
}

TEST(eam580rs_ch_5_1_3_1_and_2_five_groups_are_stored_and_restored)
{
    for (unsigned group = 1; group <= 5; group++) {
        check_group(EAM, group, 5, false);
        check_group(EAM, group, 5, true);
    }
}

TEST(eb360_ch_6_3_four_groups_are_stored_and_restored)
{
    for (unsigned group = 1; group <= 4; group++) {
        check_group(EB360, group, 4, false);
        check_group(EB360, group, 4, true);
    }
}

TEST(eb360_ch_5_1_2_a_reset_of_the_communication_loses_all_that_is_not_stored)
{
    co_start(EB360);
    co_write(0x6001, 0, 360);
    co_write(0x2101, 0, 7);
    co_reset(NMT_RESET_COMMUNICATION);
    assert_int_equal(co.node, 1);
    assert_object(0x6001, 0, 0x4000);
}

TEST(eb360_ch_13_a_stored_node_id_and_bit_rate_apply_at_the_next_reset)
{
    co_start(EB360);
    co.rig.bench->can.bitrate = 250000;
    co_write(0x2101, 0, 0x5B);
    co_write(0x2100, 0, 6);
    co_write(0x1010, 1, SAVE);
    assert_object(0x2101, 0, 0x5B);
    co_nmt(NMT_RESET_COMMUNICATION);
    co_wait_ms(1000);
    assert_int_equal(co.count, 0);
    co.rig.bench->can.bitrate = 500000;
    co_power_cycle();
    assert_int_equal(co.node, 0x5B);
}

static void change_node(unsigned node)
{
    co_write(0x2101, 0, node);
    co_write(0x1010, 1, SAVE);
    co_reset(NMT_RESET_COMMUNICATION);
    assert_int_equal(co.node, node);
}

TEST(eb360_ch_7_3_example_a_users_tpdo_cob_id_stays)
{
    co_start(EB360);
    change_node(3);
    assert_object(0x1800, 1, 0x183);
    co_write(0x1800, 1, 0x187);
    change_node(9);
    assert_object(0x1800, 1, 0x187);
    assert_object(0x1801, 1, 0x289);
    co_write(0x1011, 2, LOAD);
    co_reset(NMT_RESET_NODE);
    assert_object(0x1800, 1, 0x189);
}

TEST(eb360_ch_8_2_example_a_users_emcy_cob_id_moves)
{
    co_start(EB360);
    co_write(0x1014, 0, 0x87);
    change_node(3);
    assert_object(0x1014, 0, 0x89);
    co_power_cycle();
    assert_object(0x1014, 0, 0x89);
}

TEST(eam580rs_ch_5_1_4_2_and_5_3_1_a_users_cob_ids_stay)
{
    co_start(EAM);
    change_node(2);
    assert_object(0x1014, 0, 0x82);
    co_write(0x1014, 0, 0x87);
    co_write(0x1800, 1, 0x40000187);
    change_node(3);
    assert_object(0x1014, 0, 0x87);
    assert_object(0x1800, 1, 0x40000187);
    assert_object(0x1801, 1, 0x40000283);
}

TEST(eb360_ch_6_3_1_the_answer_waits_until_the_memory_is_written)
{
    co_start(EB360);
    co_hold_stores();
    assert_sdo(SAVE_ALL, "none");
    co_wait_ms(500);
    assert_no_frame(0x581);
    co_settle_stores();
    assert_frame(0x581, "60 10 10 01 00 00 00 00");
    assert_sdo("23 11 10 01 6C 6F 61 64", "none");
    co_settle_stores();
    assert_frame(0x581, "60 11 10 01 00 00 00 00");
}

TEST(a_repeated_store_waits_like_the_first_while_other_requests_do_not)
{
    co_start(EB360);
    co_hold_stores();
    assert_sdo(SAVE_ALL, "none");
    assert_object(0x1010, 1, 1);
    assert_sdo(SAVE_ALL, "none");
    co_settle_stores();
    assert_int_equal(co_take_all(0x581), 1);
    assert_sdo(SAVE_ALL, "60 10 10 01 00 00 00 00");
}

static void check_failed_store(const char *model, const char *answer)
{
    co_start(model);
    co_hold_stores();
    co_write(0x100D, 0, 3);
    assert_sdo(SAVE_ALL, "none");
    co_lose_stores();
    assert_frame(0x581, answer);
    co_reset(NMT_RESET_NODE);
    assert_object(0x100D, 0, 0);
}

TEST(a_store_that_fails_is_aborted_with_the_manuals_code)
{
    check_failed_store(EAM, "80 10 10 01 00 00 06 06");
    check_failed_store(EB360, "80 10 10 01 21 00 00 08");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(eam580rs_ch_5_1_3_1_and_2_five_groups_are_stored_and_restored),
        CO_TEST(eb360_ch_6_3_four_groups_are_stored_and_restored),
        CO_TEST(eb360_ch_5_1_2_a_reset_of_the_communication_loses_all_that_is_not_stored),
        CO_TEST(eb360_ch_13_a_stored_node_id_and_bit_rate_apply_at_the_next_reset),
        CO_TEST(eb360_ch_7_3_example_a_users_tpdo_cob_id_stays),
        CO_TEST(eb360_ch_8_2_example_a_users_emcy_cob_id_moves),
        CO_TEST(eam580rs_ch_5_1_4_2_and_5_3_1_a_users_cob_ids_stay),
        CO_TEST(eb360_ch_6_3_1_the_answer_waits_until_the_memory_is_written),
        CO_TEST(a_repeated_store_waits_like_the_first_while_other_requests_do_not),
        CO_TEST(a_store_that_fails_is_aborted_with_the_manuals_code),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
