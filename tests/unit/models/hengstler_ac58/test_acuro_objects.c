/* The ACURO's dictionary, and storing and restoring it. */
#include "tests/unit/support/object_table.h"

/* Table 10, for an AC58/1217; 1C33h:02 is from table 5. */
static const struct object_row rows[] = {
    {0x1000, 0, 0, 4, RO, 0},
    {0x1001, 0, 0, 1, RO, 0},
    {0x1003, 0, 0, 1, RW, 0, 0, 0, 0, INVALID_VALUE},
    {0x1003, 1, 8, 4, RO, 0},
    {0x1008, 0, 0, 5, RO, NOT_PRINTED},
    {0x1009, 0, 0, 1, RO, '3'},
    {0x100A, 0, 0, 0, RO, NOT_PRINTED},
    {0x1010, 0, 0, 1, RO, 1},
    {0x1010, 1, 1, 4, RW_PO, 1, SAVE, SAVE, COMMAND, 0x08000020},
    {0x1011, 0, 0, 1, RO, 1},
    {0x1011, 1, 1, 4, RW_P, 1, LOAD, LOAD, COMMAND, 0x08000020},
    {0x1018, 0, 0, 1, RO, 4},
    {0x1018, 1, 1, 4, RO, 0x20041961},
    {0x1018, 2, 2, 4, RO, 0x547},
    {0x1018, 3, 4, 4, RO, NOT_PRINTED},
    {0x1A00, 0, 0, 1, RO, 1},
    {0x1A00, 1, 1, 4, RO, 0x60040020},
    {0x1A01, 0, 0, 1, RO, 2},
    {0x1A01, 1, 1, 4, RO, 0x60040020},
    {0x1A01, 2, 2, 4, RO, 0x20040008},
    {0x1A02, 0, 0, 1, RO, 3},
    {0x1A02, 1, 1, 4, RO, 0x60040020},
    {0x1A02, 2, 2, 4, RO, 0x20020610},
    {0x1A02, 3, 3, 4, RO, 0x20030610},
    {0x1A03, 0, 0, 1, RO, 2},
    {0x1A03, 1, 1, 4, RO, 0x60040020},
    {0x1A03, 2, 2, 4, RO, 0x20090020},
    {0x1C00, 0, 0, 1, RO, 4},
    {0x1C00, 1, 1, 1, RO, 1},
    {0x1C00, 2, 2, 1, RO, 2},
    {0x1C00, 3, 3, 1, RO, 0},
    {0x1C00, 4, 4, 1, RO, 4},
    {0x1C10, 0, 0, 1, RW, 0, 0, 0, 0, INVALID_VALUE},
    {0x1C11, 0, 0, 1, RW, 0, 0, 0, 0, INVALID_VALUE},
    {0x1C12, 0, 0, 1, RW_P, 0, 0, 0, 0, INVALID_VALUE},
    {0x1C13, 0, 0, 1, RW_P, 1, 0, 1},
    {0x1C13, 1, 1, 2, RW_P, 0x1A00, 0x1A00, 0x1A03, CLEAR_FIRST, INVALID_VALUE},
    {0x1C33, 0, 0, 1, RO, 32},
    {0x1C33, 1, 1, 2, RW_P, 1, 1, 2},
    {0x1C33, 2, 2, 4, RO, NOT_PRINTED},
    {0x1C33, 4, 4, 2, RO, 6},
    {0x1C33, 5, 5, 4, RO, 62500},
    {0x1C33, 6, 6, 4, RO, 0},
    {0x1C33, 12, 12, 2, RO, 0},
    {0x1C33, 32, 32, 1, RO, 0},
    {0x2000, 0, 0, 1, RO, 4},
    {0x2000, 1, 4, 4, RW_P, 0, 0, 1 << 29, STORED},
    {0x2001, 0, 0, 4, RW_P, 0, INT32_MIN, INT32_MAX, STORED},
    {0x2002, 0, 0, 1, RO, 6},
    {0x2002, 1, 1, 2, RW, 100, 0, 100, STORED},
    {0x2002, 2, 3, 2, RW, 1, 0, UINT16_MAX, STORED},
    {0x2002, 4, 5, 2, RW, 0, 0, 16383, STORED},
    {0x2002, 6, 6, 2, RO, NOT_PRINTED},
    {0x2003, 0, 0, 1, RO, 6},
    {0x2003, 1, 1, 2, RO, NOT_PRINTED},
    {0x2003, 2, 3, 2, RW, NOT_PRINTED, 0, UINT16_MAX, STORED},
    {0x2003, 6, 6, 2, RO, NOT_PRINTED},
    {0x2004, 0, 0, 1, RO, 0},
    {0x2006, 0, 0, 1, RO, NOT_PRINTED},
    {0x2009, 0, 0, 4, RO, 0},
    {0x2120, 0, 0, 1, RO, 4},
    {0x2120, 1, 1, 1, RO, NOT_PRINTED},
    {0x2120, 2, 2, 1, RW_P, -40, -128, 127, STORED},
    {0x2120, 3, 3, 1, RW_P, 85, -128, 127, STORED},
    {0x2120, 4, 4, 1, RO, 25},
    {0x2121, 0, 0, 2, RO, NOT_PRINTED},
    {0x2122, 0, 0, 7, RO, NOT_PRINTED},
    {0x4400, 0, 0, 1, RO, 2},
    {0x4400, 1, 2, 4, RW, 0, 0, 0, 0, INVALID_VALUE},
    {0x4401, 0, 0, 1, RO, 21},
    {0x4401, 1, 21, 4, RO, 0},
    {0x4402, 0, 0, 1, RW_P, 1, 0, UINT8_MAX, STORED},
    {0x6000, 0, 0, 2, RW_P, 0, 0, 0x1005, STORED, INVALID_VALUE},
    {0x6001, 0, 0, 4, RW_P, 0x20000, 1, UINT32_MAX, STORED},
    {0x6002, 0, 0, 4, RW_P, 1 << 29, 1, 1 << 29, STORED},
    {0x6003, 0, 0, 4, RW, 0xFFFFFFFF, 0, UINT32_MAX, STORED},
    {0x6004, 0, 0, 4, RO, 0},
    {0x6500, 0, 0, 2, RO, 0},
    {0x6501, 0, 0, 4, RO, 0x20000},
    {0x6502, 0, 0, 2, RO, 0x1000},
    {0x6503, 0, 0, 2, RO, 0},
    {0x6504, 0, 0, 2, RO, 1},
    {0x6505, 0, 0, 2, RO, 0},
    {0x6506, 0, 0, 2, RO, 0xC00D},
    {0x6507, 0, 0, 4, RO, 0x01020302}, /* firmware 1.2, profile 3.2 */
    {0x6508, 0, 0, 4, RO, 0},
    {0x6509, 0, 0, 4, RO, 0},
    {0x650A, 0, 0, 1, RO, 1},
    {0x650A, 1, 1, 4, RO, 0},
    {0x650B, 0, 0, 4, RO, NOT_PRINTED},
};
static const struct object_table table = {"hengstler-ac58", rows, COUNT_OF(rows)};

TEST(ch6_1_each_row_has_its_size_and_default)
{
    check_each_row(&table, check_size_and_default);
    assert_text(0x1008, "ACURO");
    assert_text(0x2122, "1547298");
}

TEST(ch6_1_each_row_is_writable_in_its_states_only)
{
    check_each_row(&table, check_access);
}

TEST(ch6_1_each_row_keeps_to_its_limits)
{
    check_each_row(&table, check_limits);
}

TEST(ch6_1_storing_keeps_the_listed_rows_only)
{
    check_each_row(&table, check_storing);
}

TEST(ch6_1_there_are_no_other_rows)
{
    check_nothing_else_exists(&table);
}

TEST(ch6_1_status_and_serial_number_mirror_their_objects)
{
    start("hengstler-ac58,serial=4711");
    put(0x6000, 0, 0x1005);
    assert_int_equal(get(0x6500, 0), 0x1005);
    assert_int_equal(get(0x1018, 4), 4711);
    assert_int_equal(get(0x650B, 0), 4711);
}

TEST(ch6_1_unused_operating_bits_must_be_0)
{
    start("hengstler-ac58");
    for (unsigned bit = 0; bit < 16; bit++) {
        assert_int_equal(try_put(0x6000, 0, 1 << bit),
                         bit == 0 || bit == 2 || bit == 12 ? 0 : INVALID_VALUE);
    }
}

TEST(ch6_1_operating_time_counts_from_power_on)
{
    start("hengstler-ac58");
    pass(359 * NS_PER_S);
    assert_int_equal(get(0x6508, 0), 0);
    pass(NS_PER_S);
    assert_int_equal(get(0x6508, 0), 1);
    power_cycle();
    assert_int_equal(get(0x6508, 0), 0);
}

static void store_then_restore(void)
{
    start("hengstler-ac58");
    put(0x6001, 0, 1024);
    put(0x1010, 1, SAVE);
    put(0x1011, 1, LOAD);
    pass(NS_PER_S);
    assert_status(EC_INIT, 0);
    assert_int_equal(client_get(&client, 0, EC_REG_STATION, 2), 0);
    reach(EC_PREOP);
    assert_int_equal(get(0x6001, 0), 0x20000);
}

TEST(ch6_1_restore_reboots_and_skips_the_stored_values_once)
{
    store_then_restore();
    power_cycle();
    assert_int_equal(get(0x6001, 0), 1024);
}

TEST(ch6_1_a_restore_is_lost_if_the_power_fails_before_its_reboot)
{
    store_then_restore();
    power_cycle();
    put(0x1011, 1, LOAD);
    power_cycle();
    assert_int_equal(get(0x6001, 0), 1024);
}

TEST(ch6_1_restored_defaults_last_once_they_are_stored)
{
    store_then_restore();
    put(0x1010, 1, SAVE);
    power_cycle();
    assert_int_equal(get(0x6001, 0), 0x20000);
}

TEST(ch11_2_mailboxes_have_128_bytes_and_the_clock_32_bits)
{
    start("hengstler-ac58");
    assert_int_equal(client_get(&client, 0, 0x0802, 2), 128);
    assert_int_equal(client_get(&client, 0, 0x080A, 2), 128);
    assert_int_equal(client_get(&client, 0, EC_REG_FEATURES, 1) & 0x0C, 0x04);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch6_1_each_row_has_its_size_and_default),
        ENCODER_TEST(ch6_1_each_row_is_writable_in_its_states_only),
        ENCODER_TEST(ch6_1_each_row_keeps_to_its_limits),
        ENCODER_TEST(ch6_1_storing_keeps_the_listed_rows_only),
        ENCODER_TEST(ch6_1_there_are_no_other_rows),
        ENCODER_TEST(ch6_1_status_and_serial_number_mirror_their_objects),
        ENCODER_TEST(ch6_1_unused_operating_bits_must_be_0),
        ENCODER_TEST(ch6_1_operating_time_counts_from_power_on),
        ENCODER_TEST(ch6_1_restore_reboots_and_skips_the_stored_values_once),
        ENCODER_TEST(ch6_1_a_restore_is_lost_if_the_power_fails_before_its_reboot),
        ENCODER_TEST(ch6_1_restored_defaults_last_once_they_are_stored),
        ENCODER_TEST(ch11_2_mailboxes_have_128_bytes_and_the_clock_32_bits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
