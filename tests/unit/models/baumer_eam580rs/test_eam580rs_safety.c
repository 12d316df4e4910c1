/* Baumer EAM580RS: CANopen Safety, chapters 5.1.11 and 5.2.
 * The manual prints 250Dh and C537h. The other signatures were computed apart from this code. */
#include "tests/unit/support/co_client.h"

#define ALL_SRDOS EAM ",safety=validated,1302h:01=1,1303h:01=1"

static bool validates(unsigned flag, unsigned index, unsigned subindex, uint16_t signature)
{
    co_write(index, subindex, signature);
    co_write(flag, 0, 0xA5);
    return co_read(flag, 0) == 0xA5;
}

static bool sends_srdo1(void)
{
    co_nmt(NMT_START);
    co_wait_ms(100);
    co_nmt(NMT_PREOPERATIONAL);
    return co_take_all(0xFFU + 2 * co.node) > 0;
}

/* The pairs of one moment in operational. */
static void sample_srdos(void)
{
    co_forget();
    co_nmt(NMT_START);
    rig_wait(&co.rig, NS_PER_MS / 2);
    co_nmt(NMT_PREOPERATIONAL);
}

TEST(ch_5_2_2_2_the_factory_signatures_are_250d_and_c537)
{
    co_start(EAM);
    assert_false(sends_srdo1());
    assert_true(validates(0x13FE, 0x13FF, 1, 0x250D));
    assert_false(sends_srdo1());
    assert_true(validates(0x61FE, 0x61FF, 1, 0xC537));
    assert_true(sends_srdo1());
    co_power_cycle();
    assert_false(sends_srdo1());
}

TEST(ch_5_2_2_2_a_wrong_signature_clears_its_flag_and_no_srdo_is_sent)
{
    co_start(EAM ",safety=validated");
    assert_false(validates(0x13FE, 0x13FF, 1, 0x250C));
    assert_object(0x13FE, 0, 0);
    assert_int_equal(rig_event(&co.rig, EVENT_WRONG_SIGNATURE)->detail, 0x250D);
    assert_false(sends_srdo1());
    assert_true(validates(0x13FE, 0x13FF, 1, 0x250D));
    assert_false(validates(0x61FE, 0x61FF, 1, 0x37C5));
    assert_object(0x61FE, 0, 0);
    assert_false(sends_srdo1());
    assert_int_equal(co_take_all(0x181), 4);
}

TEST(ch_5_2_2_11_the_signatures_of_other_settings_are_as_predicted)
{
    co_start(EAM ",node=2");
    assert_false(validates(0x13FE, 0x13FF, 1, 0x250D));
    assert_true(validates(0x13FE, 0x13FF, 1, 0x976C));

    co_start(EAM ",safety=validated");
    assert_object(0x13FF, 2, 0x2B1E);
    assert_object(0x13FF, 3, 0x0D4D);
    co_write(0x1302, 1, 1);
    assert_false(validates(0x13FE, 0x13FF, 2, 0x2B1E));
    assert_true(validates(0x13FE, 0x13FF, 2, 0xA6C2));
    co_write(0x1303, 1, 1);
    assert_true(validates(0x13FE, 0x13FF, 3, 0x8091));
}

TEST(ch_5_2_2_10_6101h_and_3100h_take_the_signature_of_either_layout)
{
    co_start(ALL_SRDOS);
    assert_false(validates(0x61FE, 0x61FF, 2, 0x4C66));
    assert_true(validates(0x61FE, 0x61FF, 2, 0x4C65));
    assert_true(validates(0x61FE, 0x61FF, 2, 0x79D6));
    assert_false(validates(0x61FE, 0x31FF, 0, 0x7501));
    assert_true(validates(0x61FE, 0x31FF, 0, 0x7500));
    assert_true(validates(0x61FE, 0x31FF, 0, 0xFB29));
}

TEST(ch_5_2_2_10_a_device_key_skips_the_two_unconfirmed_signatures)
{
    co_start(ALL_SRDOS ",signatures=confirmed");
    assert_true(validates(0x61FE, 0x61FF, 2, 1));
    assert_true(validates(0x61FE, 0x31FF, 0, 1));
    assert_false(validates(0x61FE, 0x61FF, 1, 1));
}

TEST(ch_5_2_2_8_enabling_an_srdo_later_does_not_get_round_its_signature)
{
    co_start(EAM ",safety=validated");
    assert_true(validates(0x61FE, 0x61FF, 2, 1));
    co_write(0x1302, 1, 1);
    assert_true(validates(0x13FE, 0x13FF, 2, 0xA6C2));
    assert_false(sends_srdo1());
    assert_object(0x61FE, 0, 0);
}

static void check_guarded(unsigned index, unsigned subindex)
{
    co_start(ALL_SRDOS);

    const uint64_t value = co_read(index, subindex);

    co_nmt(NMT_START);
    assert_refused(index, subindex, value, 0x08000022);
    assert_true(sends_srdo1());
    co_write(index, subindex, value);
    assert_object(0x13FE, 0, index < 0x2000 && index != 0x13FE ? 0 : 0xA5);
    assert_object(0x61FE, 0, index > 0x2000 && index != 0x61FE ? 0 : 0xA5);
}

TEST(ch_5_2_2_safety_parameters_are_locked_in_operational_and_a_write_invalidates)
{
    static const struct {
        unsigned index, subindexes; /* a bit each */
    } objects[] = {{0x1301, 0x66}, {0x1302, 0x66},  {0x1303, 0x66}, {0x13FE, 0x01},
                   {0x13FF, 0x0E}, {0x3100, 0xFF6}, {0x31FF, 0x01}, {0x6100, 0x06},
                   {0x6101, 0xF6}, {0x61FE, 0x01},  {0x61FF, 0x06}};

    for (size_t i = 0; i < COUNT_OF(objects); i++) {
        for (unsigned subindex = 0; subindex <= 11; subindex++) {
            if (objects[i].subindexes >> subindex & 1) {
                check_guarded(objects[i].index, subindex);
            }
        }
    }
}

TEST(ch_5_2_2_3_a_stored_validation_lasts_until_the_node_id_changes)
{
    co_start(EAM);
    assert_true(validates(0x13FE, 0x13FF, 1, 0x250D));
    assert_true(validates(0x61FE, 0x61FF, 1, 0xC537));
    co_save_and_reset();
    assert_true(sends_srdo1());
    co_write(0x2101, 0, 2);
    co_save_and_reset();
    assert_object(0x1301, 5, 0x103);
    assert_object(0x13FE, 0, 0);
    assert_false(sends_srdo1());
}

TEST(ch_5_1_11_cob_ids_follow_the_table_with_its_cap)
{
    static const unsigned table[][4] = {
        {1, 0x101, 0x12B, 0x155},   {18, 0x123, 0x14D, 0x177}, {21, 0x129, 0x153, 0x17D},
        {22, 0x12B, 0x155, 0x17F},  {23, 0x12D, 0x157, 0x17F}, {42, 0x153, 0x17D, 0x17F},
        {43, 0x155, 0x17F, 0x17F},  {54, 0x16B, 0x17F, 0x17F}, {65, 0x17F, 0x17F, 0x17F},
        {117, 0x17F, 0x17F, 0x17F}, {2, 0x103, 0x12D, 0x157}};

    co_start(EAM);
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        co_write(0x2101, 0, table[i][0]);
        co_save_and_reset();
        for (unsigned srdo = 1; srdo <= 3; srdo++) {
            assert_object(0x1300 + srdo, 5, table[i][srdo]);
            assert_object(0x1300 + srdo, 6, table[i][srdo] + 1);
        }
    }
    assert_refused(0x1301, 5, 0x102, 0x06090030);
    assert_refused(0x1301, 5, 0x181, 0x06090030);
    assert_refused(0x1301, 6, 0x100, 0x06090030);
}

TEST(ch_5_1_11_srdos_that_collide_at_the_cap_are_all_sent)
{
    co_start(ALL_SRDOS ",node=100");
    co_nmt(NMT_START);
    co_wait_ms(50);
    assert_int_equal(co_take_all(0x17F), 3);
    assert_int_equal(co_take_all(0x180), 3);
}

TEST(ch_5_2_1_an_identifier_has_11_bits_whatever_the_factory_value)
{
    co_start(EAM ",safety=validated,1301h:05=0x80000101");
    assert_true(sends_srdo1());
}

TEST(ch_5_2_1_a_blocked_bus_loses_whole_pairs)
{
    co_start(EAM ",safety=validated,1800h:05=0");
    co_nmt(NMT_START);
    co_bus_set_error_state(&co.rig.bench->can, CAN_BUS_OFF, co.rig.now_ns);
    rig_ramp(&co.rig, 600, 0);
    co_wait_ms(1000);
    co_bus_set_error_state(&co.rig.bench->can, CAN_ERROR_ACTIVE, co.rig.now_ns);
    co_wait_ms(1);
    assert_int_equal(co_take_all(0x81), 2); /* the bus-off, and its end */
    assert_int_equal(co.count, 4);
    for (size_t i = 0; i < co.count; i += 2) {
        assert_int_equal(co.heard[i].frame.id, 0x101);
        assert_int_equal(get_le32(co.heard[i].frame.data) ^ get_le32(co.heard[i + 1].frame.data),
                         UINT32_MAX);
    }
}

TEST(ch_5_2_1_pairs_start_after_half_a_ms_a_node_and_keep_their_refresh_times)
{
    static const struct {
        uint32_t id;
        int64_t refresh_ms;
    } srdos[] = {{0x10D, 25}, {0x137, 10}, {0x161, 1}};

    co_start(ALL_SRDOS ",node=7,1302h:02=10,1303h:02=1");

    const int64_t first_ns = co.rig.now_ns + 3500 * NS_PER_US;

    co_nmt(NMT_START);
    co_wait_ms(200);
    co_nmt(NMT_PREOPERATIONAL);

    const int64_t end_ns = co.rig.now_ns;

    co_wait_ms(200);
    for (size_t i = 0; i < COUNT_OF(srdos); i++) {
        for (int64_t at = first_ns; at < end_ns; at += srdos[i].refresh_ms * NS_PER_MS) {
            assert_frame(srdos[i].id, i == 0 ? "00 00 00 00" : "00 00");
            assert_int_equal(co.taken_ns, at);
            assert_frame(srdos[i].id + 1, i == 0 ? "FF FF FF FF" : "FF FF");
            assert_in_range(co.taken_ns, at, at + 20 * NS_PER_MS); /* the validation time */
        }
        assert_no_frame(srdos[i].id);
    }
}

TEST(ch_5_2_2_6_the_safe_position_has_14_and_18_bits_whatever_the_standard_one_does)
{
    co_start(EAM ",safety=validated,6000h=5,6001h=360,6002h=3600");
    rig_place(&co.rig, 262144 + 0x20001 + 0.25);
    co_write(0x6003, 0, 7);
    sample_srdos();
    assert_int_equal(co.heard[co.count - 1].frame.id, 0x102);
    assert_frame(0x101, "00 50 00 80");
    assert_frame(0x102, "FF AF FF 7F");
    assert_object(0x6120, 2, 0x50);
    assert_object(0x6121, 4, 0x7F);

    co_start(EAM_ST ",safety=validated");
    rig_place(&co.rig, 5.25);
    sample_srdos();
    assert_frame(0x101, "00 10 00 00");
    assert_refused(0x6100, 2, 0x4000, 0x06090031);
}

TEST(ch_5_2_2_4_code_sequence_and_preset_act_on_the_safe_position_only)
{
    co_start(EAM);
    rig_place(&co.rig, 3);
    co_write(0x6100, 1, 1);
    co_write(0x6100, 2, 0x3005);
    co_save_and_reset();
    rig_place(&co.rig, 3.5);
    assert_object(0x6120, 1, 0x05);
    assert_object(0x6120, 2, 0x10);
    assert_object(0x6120, 3, 0x00);
    assert_object(0x6004, 0, 3 * 16384 + 8192);
}

TEST(ch_5_2_2_5_the_safe_speed_goes_by_6101h)
{
    co_start(ALL_SRDOS ",6101h:01=1,6101h:05=500,6101h:06=3,6101h:07=64");
    rig_ramp(&co.rig, 600, 0);
    co_wait_ms(1000);
    sample_srdos();
    assert_frame(0x12B, "00 E2"); /* -10 * 16384 * 3 / 64 */
    assert_frame(0x12C, "FF 1D");
    assert_object(0x6124, 2, 0xE2);
    assert_object(0x6125, 2, 0x1D);
    assert_signed(0x6030, 1, 32767);
    co_write(0x6101, 4, 2);
    assert_object(0x6124, 2, 0x1E);
}

TEST(ch_5_2_2_9_the_safe_acceleration_goes_by_3100h)
{
    co_start(ALL_SRDOS ",3100h:01=1,3100h:09=250,3100h:0A=2,3100h:0B=400");
    rig_ramp(&co.rig, 6000, NS_PER_S);
    co_wait_ms(800);
    sample_srdos();
    assert_frame(0x155, "00 E0"); /* -100 * 16384 * 2 / 400 */
    assert_frame(0x156, "FF 1F");
    assert_object(0x3000, 2, 0xE0);
    assert_object(0x3001, 2, 0x1F);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(ch_5_2_2_2_the_factory_signatures_are_250d_and_c537),
        CO_TEST(ch_5_2_2_2_a_wrong_signature_clears_its_flag_and_no_srdo_is_sent),
        CO_TEST(ch_5_2_2_11_the_signatures_of_other_settings_are_as_predicted),
        CO_TEST(ch_5_2_2_10_6101h_and_3100h_take_the_signature_of_either_layout),
        CO_TEST(ch_5_2_2_10_a_device_key_skips_the_two_unconfirmed_signatures),
        CO_TEST(ch_5_2_2_8_enabling_an_srdo_later_does_not_get_round_its_signature),
        CO_TEST(ch_5_2_2_safety_parameters_are_locked_in_operational_and_a_write_invalidates),
        CO_TEST(ch_5_2_2_3_a_stored_validation_lasts_until_the_node_id_changes),
        CO_TEST(ch_5_1_11_cob_ids_follow_the_table_with_its_cap),
        CO_TEST(ch_5_1_11_srdos_that_collide_at_the_cap_are_all_sent),
        CO_TEST(ch_5_2_1_an_identifier_has_11_bits_whatever_the_factory_value),
        CO_TEST(ch_5_2_1_a_blocked_bus_loses_whole_pairs),
        CO_TEST(ch_5_2_1_pairs_start_after_half_a_ms_a_node_and_keep_their_refresh_times),
        CO_TEST(ch_5_2_2_6_the_safe_position_has_14_and_18_bits_whatever_the_standard_one_does),
        CO_TEST(ch_5_2_2_4_code_sequence_and_preset_act_on_the_safe_position_only),
        CO_TEST(ch_5_2_2_5_the_safe_speed_goes_by_6101h),
        CO_TEST(ch_5_2_2_9_the_safe_acceleration_goes_by_3100h),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
