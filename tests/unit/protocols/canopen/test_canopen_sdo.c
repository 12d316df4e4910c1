/* The SDO server (CiA 301), with the abort codes of both manuals. */
#include "tests/unit/support/co_client.h"

TEST(eam580rs_ch_5_1_3_and_eb360_ch_6_2_examples_read_and_preset_the_position)
{
    co_start(EAM " " EB360);
    rig_place(&co.rig, 4.25);
    for (co.node = 1; co.node <= 2; co.node++) {
        assert_sdo("40 04 60 00 AA BB CC DD", "43 04 60 00 00 10 01 00");
        assert_sdo("22 03 60 00 0A 0B 0C 0D", "60 03 60 00 00 00 00 00");
        assert_sdo("40 04 60 00 00 00 00 00", "43 04 60 00 0A 0B 0C 0D");
    }
}

TEST(expedited_transfers_carry_the_size_or_take_the_objects_own)
{
    co_start(EAM);
    assert_sdo("2F 0D 10 00 03 FF FF FF", "60 0D 10 00 00 00 00 00");
    assert_sdo("40 0D 10 00 00 00 00 00", "4F 0D 10 00 03 00 00 00");
    assert_sdo("22 0C 10 00 34 12 FF FF", "60 0C 10 00 00 00 00 00");
    assert_sdo("40 0C 10 00 00 00 00 00", "4B 0C 10 00 34 12 00 00");
}

TEST(eam580rs_ch_5_1_3_a_request_may_end_with_its_last_data_byte)
{
    co_start(EAM);
    assert_sdo("2B 0C 10 00 78 56", "60 0C 10 00 00 00 00 00");
    assert_sdo("40 0C 10 00", "4B 0C 10 00 78 56 00 00");
    assert_sdo("2B 0C 10 00 78", "80 0C 10 00 10 00 07 06");
    assert_sdo("40 0C 10", "none");
}

TEST(a_string_is_read_in_segments)
{
    co_start(EAM);
    assert_sdo("40 08 10 00 00 00 00 00", "41 08 10 00 0B 00 00 00");
    assert_sdo("60 00 00 00 00 00 00 00", "00 45 41 4D 35 38 30 52");
    assert_sdo("70 00 00 00 00 00 00 00", "17 53 5F 4D 54 00 00 00");
    assert_object(0x1018, 1, 0x5F);
}

TEST(an_abort_or_a_new_request_ends_a_transfer)
{
    co_start(EB360);
    assert_sdo("40 08 10 00 00 00 00 00", "41 08 10 00 08 00 00 00");
    assert_sdo("80 08 10 00 00 00 04 05", "none");
    assert_sdo("40 08 10 00 00 00 00 00", "41 08 10 00 08 00 00 00");
    assert_sdo("40 00 10 00 00 00 00 00", "80 08 10 00 01 00 04 05");
    assert_sdo("40 00 10 00 00 00 00 00", "43 00 10 00 96 01 02 00");
}

TEST(a_segmented_write_must_bring_the_objects_size)
{
    co_start(EB360);
    assert_sdo("21 09 60 00 09 00 00 00", "80 09 60 00 00 00 01 06");
    assert_sdo("20 09 60 00 00 00 00 00", "60 09 60 00 00 00 00 00");
    assert_sdo("01 01 00 00 00 00 00 00", "80 09 60 00 00 00 01 06");
    assert_sdo("20 09 60 00 00 00 00 00", "60 09 60 00 00 00 00 00");
    assert_sdo("00 01 00 00 00 00 00 00", "20 00 00 00 00 00 00 00");
    assert_sdo("10 00 00 00 00 00 00 00", "80 09 60 00 00 00 01 06");
    assert_object(0x6009, 0, 0);
}

/* 06010001h needs a write-only object, and neither device has one. The codes for a store that
 * fails are in test_canopen_store.c. */
TEST(eam580rs_ch_5_1_3_abort_codes)
{
    co_start(EAM);
    assert_sdo("40 08 10 00 00 00 00 00", "41 08 10 00 0B 00 00 00");
    assert_sdo("70 00 00 00 00 00 00 00", "80 08 10 00 00 00 03 05");
    assert_sdo("A4 08 10 00 7F 15 00 00", "80 08 10 00 01 00 04 05");
    assert_sdo("C6 03 60 00 04 00 00 00", "80 03 60 00 01 00 04 05");
    assert_sdo("21 03 60 00 04 00 00 00", "80 03 60 00 01 00 04 05");
    assert_refused(0x6004, 0, 0, 0x06010002);
    assert_int_equal(co_try_read(0x1009, 0), 0x06020000);
    assert_int_equal(co_try_read(0x1800, 3), 0x06090011);
    assert_int_equal(co_download(0x1017, 0, 4, 0), 0x06070010);
    assert_int_equal(co_download(0x1017, 0, 1, 0), 0x06070010);
    assert_refused(0x1800, 2, 241, 0x06090030);
    assert_refused(0x2101, 0, 128, 0x06090031);
    assert_refused(0x2101, 0, 0, 0x06090032);
    assert_refused(0x1A00, 1, 0x600C0020, 0x08000000);
    assert_refused(0x1010, 1, LOAD, 0x08000020);
    assert_int_equal(co_try_read(0x1003, 1), 0x08000024);
    CO_MAP(0x60040020, 0x600C0020);
    co_write(0x1A00, 0, 0);
    assert_refused(0x1A00, 3, 0x10000020, 0x06040041);
    co_write(0x1A00, 3, 0x2A400108);
    assert_refused(0x1A00, 0, 3, 0x06040042);
    co_nmt(NMT_START);
    assert_refused(0x13FE, 0, 0, 0x08000022);
}

TEST(eb360_ch_6_1_abort_codes_and_no_others)
{
    co_start(EB360);
    assert_sdo("E0 00 10 00 00 00 00 00", "80 00 10 00 01 00 04 05");
    assert_sdo("40 08 60 00 00 00 00 00", "41 08 60 00 08 00 00 00");
    assert_sdo("70 00 00 00 00 00 00 00", "80 08 60 00 01 00 04 05");
    assert_int_equal(co_download(0x1017, 0, 4, 0), 0x06010000);
    assert_refused(0x1A00, 1, 0x60200120, 0x06010000);
    assert_refused(0x6008, 0, 0, 0x06010002);
    assert_int_equal(co_try_read(0x1301, 0), 0x06020000);
    assert_int_equal(co_try_read(0x1010, 5), 0x06090011);
    assert_refused(0x2101, 0, 0, 0x06090030);
    assert_refused(0x2100, 0, 9, 0x06090031);
    assert_int_equal(co_try_read(0x1003, 1), 0x08000000);
    assert_refused(0x1011, 1, SAVE, 0x08000020);
    co_write(0x1A00, 0, 0);
    assert_refused(0x1A00, 2, 0x600C0020, 0x06090030);
    co_write(0x1A00, 2, 0x60080040);
    assert_refused(0x1A00, 0, 2, 0x06090030);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(eam580rs_ch_5_1_3_and_eb360_ch_6_2_examples_read_and_preset_the_position),
        CO_TEST(expedited_transfers_carry_the_size_or_take_the_objects_own),
        CO_TEST(eam580rs_ch_5_1_3_a_request_may_end_with_its_last_data_byte),
        CO_TEST(a_string_is_read_in_segments),
        CO_TEST(an_abort_or_a_new_request_ends_a_transfer),
        CO_TEST(a_segmented_write_must_bring_the_objects_size),
        CO_TEST(eam580rs_ch_5_1_3_abort_codes),
        CO_TEST(eb360_ch_6_1_abort_codes_and_no_others),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
