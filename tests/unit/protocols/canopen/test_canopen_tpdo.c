/* TPDOs and SYNC (CiA 301). */
#include "tests/unit/support/co_client.h"

static size_t frames_after_syncs(uint32_t id, unsigned syncs)
{
    for (unsigned i = 0; i < syncs; i++) {
        co_send(0x080, "");
    }
    return co_take_all(id);
}

TEST(eb360_ch_7_2_types_254_and_255_follow_the_event_timer)
{
    for (unsigned type = 254; type <= 255; type++) {
        co_start(EB360);
        co_write(0x1800, 2, type);
        co_wait_ms(500);
        assert_no_frame(0x181);
        co_nmt(NMT_START);
        assert_frame(0x181, "00 00 00 00");
        rig_place(&co.rig, 1);
        co_wait_ms(99);
        assert_int_equal(frames_after_syncs(0x181, 255), 0);
        co_wait_ms(1);
        assert_frame(0x181, "00 40 00 00");
        co_write(0x1800, 5, 0);
        co_wait_ms(500);
        assert_no_frame(0x181);
    }
}

TEST(eb360_ch_7_5_each_tpdo_of_a_1_ms_cycle_has_the_position_of_its_instant)
{
    co_start(EB360 ",6001h=1000,6200h=1");
    rig_place(&co.rig, 0.0005);
    rig_ramp(&co.rig, 60, 0);
    co_nmt(NMT_START);
    co_wait_ms(200);
    assert_int_equal(co.count, 201);
    for (size_t i = 0; i <= 200; i++) {
        assert_int_equal(get_le32(co.heard[i].frame.data), i);
    }
}

TEST(eb360_ch_7_2_types_1_to_240_count_syncs_on_every_tpdo)
{
    co_start(EB360);
    assert_int_equal(frames_after_syncs(0x281, 4), 0);
    co_nmt(NMT_START);
    for (unsigned type = 1; type <= 240; type++) {
        const uint32_t id = 0x181 + 0x100 * (type % 3);

        co_write(0x1800 + type % 3, 2, type);
        co_forget();
        for (int round = 0; round < 2; round++) {
            assert_int_equal(frames_after_syncs(id, type - 1), 0);
            assert_int_equal(frames_after_syncs(id, 1), 1);
        }
    }
}

TEST(eb360_ch_7_2_type_253_answers_only_remote_frames)
{
    co_start(EB360 ",1800h:02=253");
    co_send_remote(0x181);
    co_nmt(NMT_START);
    co_wait_ms(500);
    assert_int_equal(frames_after_syncs(0x181, 255), 0);
    rig_place(&co.rig, 0.5);
    co_send_remote(0x181);
    assert_frame(0x181, "00 20 00 00");
    co_write(0x1800, 1, 0x40000181);
    co_send_remote(0x181);
    assert_no_frame(0x181);
}

TEST(each_device_takes_only_the_types_of_its_manual)
{
    co_start(EAM " " EB360);
    for (co.node = 1; co.node <= 2; co.node++) {
        for (unsigned type = 0; type <= 255; type++) {
            const bool listed = (type >= 1 && type <= 240) || type >= (co.node == 1 ? 254U : 253U);

            assert_refused(0x1801, 2, type, listed ? 0 : 0x06090030);
        }
    }
}

TEST(eam580rs_ch_5_1_4_by_default_tpdo1_is_timed_and_tpdo2_follows_each_sync)
{
    co_start(EAM ",node=5");
    co_nmt(NMT_START);
    co_wait_ms(999);
    co_send_remote(0x185);
    assert_int_equal(co_take_all(0x185), 10);
    assert_int_equal(frames_after_syncs(0x285, 3), 3);
}

TEST(sync_has_the_identifier_in_1005h_and_no_data)
{
    co_start(EAM);
    co_nmt(NMT_START);
    co_send(0x080, "01");
    assert_no_frame(0x281);
    assert_refused(0x1005, 0, 0x40000080, 0x06090030);
    assert_refused(0x1005, 0, 0x701, 0x06090030);
    co_write(0x1005, 0, 0x100);
    assert_int_equal(frames_after_syncs(0x281, 1), 0);
    co_send(0x100, "");
    assert_frame(0x281, "00 00 00 00");
}

TEST(eam580rs_ch_5_1_4_2_a_cob_id_applies_at_once)
{
    co_start(EAM);
    co_nmt(NMT_START);
    co_write(0x1801, 1, 0x40000333);
    assert_int_equal(frames_after_syncs(0x333, 1), 1);
    co_write(0x1801, 1, 0xC0000333);
    assert_int_equal(frames_after_syncs(0x333, 1), 0);
    assert_no_frame(0x281);
    assert_refused(0x1801, 1, 0x40000180, 0x06090030);
    assert_refused(0x1801, 1, 0x40000601, 0x06090030);
    assert_refused(0x1801, 1, 0x60000281, 0x06090030);
}

TEST(eam580rs_ch_5_1_4_3_a_mapping_changes_by_way_of_count_0)
{
    co_start(EAM);
    rig_place(&co.rig, 1.5);
    co_nmt(NMT_START);
    co_write(0x1A00, 0, 0);
    co_forget();
    co_wait_ms(500);
    assert_no_frame(0x181);
    assert_refused(0x1A00, 1, 0x60040010, 0x06040041);
    assert_refused(0x1A00, 0, 2, 0x06040041);
    CO_MAP(0x2A400108, 0x60040020, 0x65030010, 0x2A400308);
    co_wait_ms(100);
    assert_frame(0x181, "19 00 60 00 00 00 00 19");
}

TEST(a_mapping_also_changes_in_the_order_of_cia_301)
{
    co_start(EB360);
    rig_place(&co.rig, 3);
    co_write(0x1800, 1, 0x80000181);
    CO_MAP(0x60080040);
    co_write(0x1800, 1, 0x181);
    co_nmt(NMT_START);
    assert_frame(0x181, "00 00 03 00 00 00 00 00");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(eb360_ch_7_2_types_254_and_255_follow_the_event_timer),
        CO_TEST(eb360_ch_7_5_each_tpdo_of_a_1_ms_cycle_has_the_position_of_its_instant),
        CO_TEST(eb360_ch_7_2_types_1_to_240_count_syncs_on_every_tpdo),
        CO_TEST(eb360_ch_7_2_type_253_answers_only_remote_frames),
        CO_TEST(each_device_takes_only_the_types_of_its_manual),
        CO_TEST(eam580rs_ch_5_1_4_by_default_tpdo1_is_timed_and_tpdo2_follows_each_sync),
        CO_TEST(sync_has_the_identifier_in_1005h_and_no_data),
        CO_TEST(eam580rs_ch_5_1_4_2_a_cob_id_applies_at_once),
        CO_TEST(eam580rs_ch_5_1_4_3_a_mapping_changes_by_way_of_count_0),
        CO_TEST(a_mapping_also_changes_in_the_order_of_cia_301),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
