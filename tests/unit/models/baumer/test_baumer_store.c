/* The Baumer encoders: COB-IDs after a change of the node-ID, store groups, and the offset. */
#include "tests/unit/support/co_client.h"

static void move_to_node(unsigned node)
{
    co_write(0x2101, 0, node);
    co_save_and_reset();
    assert_int_equal(co.node, node);
}

TEST(eam580rs_ch_5_1_4_2_and_5_3_1_a_cob_id_that_was_written_and_saved_stays)
{
    co_start(EAM);
    co_write(0x1800, 1, 0x40000181);
    co_write(0x1014, 0, 0x81);
    assert_refused(0x1801, 1, 0x701, 0x06090030);
    move_to_node(4);
    assert_object(0x1800, 1, 0x40000181);
    assert_object(0x1014, 0, 0x81);
    assert_object(0x1801, 1, 0x40000284);
}

TEST(eam580rs_ch_5_1_4_2_a_write_that_was_not_saved_fixes_nothing)
{
    co_start(EAM);
    co_write(0x1800, 1, 0x40000181);
    co_reset(NMT_RESET_NODE);
    move_to_node(4);
    assert_object(0x1800, 1, 0x40000184);
}

TEST(eb360_ch_7_3_and_eam580rs_ch_5_1_4_2_a_changed_cob_id_stays_until_a_factory_reset)
{
    static const char *const specs[] = {EB360, EAM};

    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        co_start(specs[i]);
        co_write(0x1800, 1, 0x187);
        move_to_node(7);
        move_to_node(10);
        assert_object(0x1800, 1, 0x187);
        co_write(0x1011, 1, LOAD);
        co_reset(NMT_RESET_NODE);
        move_to_node(3);
        assert_int_equal(co_read(0x1800, 1) & 0x7FF, 0x183);
    }
}

TEST(eb360_ch_7_3_switching_a_pdo_off_and_on_is_no_change_of_its_cob_id)
{
    co_start(EB360);
    co_write(0x1800, 1, 0x80000181);
    co_write(0x1800, 1, 0x181);
    move_to_node(3);
    assert_object(0x1800, 1, 0x183);
}

TEST(eam580rs_ch_5_1_11_a_changed_srdo_cob_id_stays)
{
    co_start(EAM);
    co_write(0x1301, 5, 0x105);
    move_to_node(3);
    move_to_node(5);
    assert_object(0x1301, 5, 0x105);
    assert_object(0x1301, 6, 0x10A);
}

TEST(eb360_ch_12_2_a_linked_object_is_stored_and_restored_with_either_group)
{
    for (unsigned group = 2; group <= 4; group++) {
        co_start(EB360);
        co_write(0x4001, 0, 77);
        co_write(0x6200, 0, 33);
        co_write(0x1010, group, SAVE);
        co_reset(NMT_RESET_NODE);
        assert_object(0x4001, 0, group == 2 ? 50 : 77);
        assert_object(0x6031, 2, group == 2 ? 50 : 77);
        assert_object(0x1800, 5, group == 4 ? 100 : 33);
        co_write(0x1011, group, LOAD);
        co_reset(NMT_RESET_NODE);
        assert_object(0x4001, 0, 50);
        assert_object(0x1800, 5, 100);
    }
}

TEST(eb360_ch_12_3_the_offset_is_in_scaled_steps)
{
    co_start(EB360);
    co_write(0x6001, 0, 3600);
    rig_place(&co.rig, 0.25);
    co_write(0x6003, 0, 1000);
    assert_signed(0x6509, 0, 100);
    co_write(0x6001, 0, 360);
    assert_object(0x6004, 0, 90 + 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(eam580rs_ch_5_1_4_2_and_5_3_1_a_cob_id_that_was_written_and_saved_stays),
        CO_TEST(eam580rs_ch_5_1_4_2_a_write_that_was_not_saved_fixes_nothing),
        CO_TEST(eb360_ch_7_3_and_eam580rs_ch_5_1_4_2_a_changed_cob_id_stays_until_a_factory_reset),
        CO_TEST(eb360_ch_7_3_switching_a_pdo_off_and_on_is_no_change_of_its_cob_id),
        CO_TEST(eam580rs_ch_5_1_11_a_changed_srdo_cob_id_stays),
        CO_TEST(eb360_ch_12_2_a_linked_object_is_stored_and_restored_with_either_group),
        CO_TEST(eb360_ch_12_3_the_offset_is_in_scaled_steps),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
