/* Baumer EB360: the object directory of chapter 12. */
#include "tests/unit/support/co_table.h"

/* Laid out by object, to be read beside chapter 12. */
// clang-format off
static const struct manual_rows chapter_12[] = {
    {0x1000, 0, 0, 4, RO | UNSTATED},
    {0x1001, 0, 0, 1, RO, 0},
    {0x1003, 0, 0, 1, RW, 0, 0}, {0x1003, 1, 8, 4, RO | EMPTY},
    {0x1005, 0, 0, 4, RW | X, 0x80, 0xA0},
    {0x1008, 0, 0, 0, RO | ANY_SIZE},
    {0x1009, 0, 0, 0, RO | ANY_SIZE},
    {0x100A, 0, 0, 0, RO | ANY_SIZE},
    {0x100C, 0, 0, 2, RW | X, 0, 250},
    {0x100D, 0, 0, 1, RW | X, 0, 4},
    {0x1010, 0, 0, 1, RO, 4}, {0x1010, 1, 4, 4, COMMAND, 1},
    {0x1011, 0, 0, 1, RO, 4}, {0x1011, 1, 4, 4, COMMAND, 1},
    {0x1014, 0, 0, 4, RW | X, 0x81, 0x80000081},
    {0x1017, 0, 0, 2, RW | X, 0, 300},
    {0x1018, 0, 0, 1, RO, 4}, {0x1018, 1, 1, 4, RO, 0x5F}, {0x1018, 2, 2, 4, RO | UNSTATED},
    {0x1018, 3, 3, 4, RO, 0x00030000}, {0x1018, 4, 4, 4, RO | UNSTATED},
    {0x1029, 0, 0, 1, RO, 3}, {0x1029, 1, 3, 1, RW | X, 1, 0},
    {0x1800, 0, 0, 1, RO, 5}, {0x1800, 1, 1, 4, RW | X, 0x181, 0x187},
    {0x1800, 2, 2, 1, RW | X, 0xFE, 253}, {0x1800, 5, 5, 2, RW | X, 100, 1},
    {0x1801, 0, 0, 1, RO, 5}, {0x1801, 1, 1, 4, RW | X, 0x281, 0x287},
    {0x1801, 2, 2, 1, RW | X, 2, 240}, {0x1801, 5, 5, 2, RW | X, 0, 2},
    {0x1802, 0, 0, 1, RO, 5}, {0x1802, 1, 1, 4, RW | X, 0x381, 0x387},
    {0x1802, 2, 2, 1, RW | X, 2, 255}, {0x1802, 5, 5, 2, RW | X, 0, 3},
    {0x1A00, 0, 0, 1, RW | X, 1, 0}, {0x1A00, 1, 1, 4, RW | X, 0x60040020, 0x60080040},
    {0x1A00, 2, 4, 4, RW | X, 0, 0x21170010},
    {0x1A01, 0, 0, 1, RW | X, 1, 0}, {0x1A01, 1, 1, 4, RW | X, 0x60040020, 0x60200120},
    {0x1A01, 2, 4, 4, RW | X, 0, 0x21180010},
    {0x1A02, 0, 0, 1, RW | X, 1, 0}, {0x1A02, 1, 1, 4, RW | X, 0x60040020, 0x21240108},
    {0x1A02, 2, 4, 4, RW | X, 0, 0x21200010},
    {0x1F80, 0, 0, 4, RW | X, 0, 8},

    {0x2001, 0, 0, 1, RO, 3}, {0x2001, 1, 1, 1, RW | X, 0, 1}, {0x2001, 2, 3, 4, RW | X, 1, 32767},
    {0x2100, 0, 0, 1, RW | X, 5, 0},
    {0x2101, 0, 0, 1, RW | X, 1, 127},
    {0x2110, 0, 0, 2, RW | X, 0x68, 0x08},
    {0x2114, 0, 0, 4, RW, 0, 1},
    {0x2116, 0, 0, 1, RO, 2}, {0x2116, 1, 2, 4, RW, 0, 0x00080020},
    {0x2117, 0, 0, 2, RO | M, 0},
    {0x2118, 0, 0, 2, RO | M, 0},
    {0x2120, 0, 0, 2, RO | M | UNSTATED},
    {0x2122, 0, 0, 2, RO | M | UNSTATED},
    {0x2124, 0, 0, 1, RO, 3}, {0x2124, 1, 1, 1, RO | M | UNSTATED}, {0x2124, 2, 2, 1, RO | M, 0},
    {0x2124, 3, 3, 1, RW | X, 0, 3},
    {0x2300, 0, 0, 1, RO, 4}, {0x2300, 1, 4, 4, RW | X, 0, 0xFEDCBA98},
    {0x2800, 0, 0, 1, RO, 6}, {0x2800, 1, 1, 0, RO | ANY_SIZE}, {0x2800, 2, 2, 4, RO | UNSTATED},
    {0x2800, 3, 3, 4, RO, 0}, {0x2800, 4, 6, 0, RO | ANY_SIZE},
    {0x4001, 0, 0, 2, RW | X, 0x32, 500},

    {0x6000, 0, 0, 2, RW | X, 4, 5},
    {0x6001, 0, 0, 4, RW | X, 0x4000, 65536},
    {0x6002, 0, 0, 4, RW | X, 0, 2},
    {0x6003, 0, 0, 4, RW | X, 0, 16383},
    {0x6004, 0, 0, 4, RO | M, 0},
    {0x6008, 0, 0, 8, RO | M, 0},
    {0x6009, 0, 0, 8, RW | X, 0, 65535},
    {0x600C, 0, 0, 4, RO, 0},
    {0x6010, 0, 0, 1, RO, 1}, {0x6010, 1, 1, 4, RW | X, 0, 12},
    {0x6020, 0, 0, 1, RO, 1}, {0x6020, 1, 1, 4, RO | M, 0},
    {0x6030, 0, 0, 1, RO, 1}, {0x6030, 1, 1, 2, RO | M, 0},
    {0x6031, 0, 0, 1, RO, 4}, {0x6031, 1, 1, 1, RW | X, 1, 2}, {0x6031, 2, 2, 2, RW | X, 50, 1},
    {0x6031, 3, 4, 2, RW | X, 1, 65535},
    {0x6040, 0, 0, 1, RO, 1}, {0x6040, 1, 1, 2, RO | M, 0},
    {0x6041, 0, 0, 1, RO, 4}, {0x6041, 1, 1, 1, RW | X, 2, 1}, {0x6041, 2, 2, 2, RW | X, 200, 500},
    {0x6041, 3, 3, 2, RW | X, 1, 2}, {0x6041, 4, 4, 2, RW | X, 1092, 1},
    {0x6200, 0, 0, 2, RW | X, 100, 0},
    {0x6500, 0, 0, 2, RO, 4},
    {0x6501, 0, 0, 4, RO, 0x4000},
    {0x6502, 0, 0, 4, RO | UNSTATED},
    {0x6503, 0, 0, 2, RO | M, 0},
    {0x6504, 0, 0, 2, RO, 0x9003},
    {0x6505, 0, 0, 2, RO | M, 0},
    {0x6506, 0, 0, 2, RO, 0xF01D},
    {0x6507, 0, 0, 4, RO | UNSTATED},
    {0x6508, 0, 0, 4, RO, 0},
    {0x6509, 0, 0, 4, RO, 0},
    {0x650A, 0, 0, 1, RO, 1}, {0x650A, 1, 1, 4, RO, 0},
    {0x650B, 0, 0, 4, RO | UNSTATED},
    {0x650C, 0, 0, 1, RO, 1}, {0x650C, 1, 1, 4, RO, 0},
    {0},
};
// clang-format on

TEST(ch_12_the_multiturn_has_the_objects_of_the_manual)
{
    co_check_table(EB360, chapter_12);
    assert_object(0x1000, 0, 0x00020196);
    assert_object(0x1018, 2, 0x90);
    assert_string_equal(co_read_text(0x1008, 0), "EBxxx MT");
    assert_object(0x6502, 0, 0x40000);
}

TEST(ch_12_the_singleturn_has_the_objects_of_the_manual)
{
    co_check_table(EB360_ST, chapter_12);
    assert_object(0x1000, 0, 0x00010196);
    assert_object(0x1018, 2, 0x91);
    assert_string_equal(co_read_text(0x1008, 0), "EBxxx ST");
    assert_object(0x6502, 0, 1);
}

TEST(ch_12_linked_objects_show_each_other)
{
    co_start(EB360 ",serial=4711");
    assert_object(0x650B, 0, 4711);
    assert_string_equal(co_read_text(0x2800, 1), "4711");
    assert_string_equal(co_read_text(0x2800, 4), "EBxxx MT");
    assert_int_equal(co_read(0x6507, 0) & 0xFFFF, 0x0401);
    co_write(0x6200, 0, 20);
    assert_object(0x1800, 5, 20);
    co_write(0x4001, 0, 30);
    assert_object(0x6031, 2, 30);
    co_write(0x6000, 0, 5);
    assert_object(0x6500, 0, 5);
    co_write(0x6001, 0, 360);
    assert_object(0x6501, 0, 360);
    co_write(0x6010, 1, 40);
    assert_object(0x6003, 0, 40);
    assert_object(0x6004, 0, 40);
    assert_object(0x6020, 1, 40);
    assert_object(0x6509, 0, 40);
    assert_object(0x650C, 1, 40);
}

TEST(ch_12_values_beyond_the_stated_ranges_are_refused)
{
    co_start(EB360);
    assert_refused(0x1A00, 0, 5, 0x06090031);
    assert_refused(0x1F80, 0, 4, 0x06090030);
    assert_refused(0x2001, 1, 2, 0x06090030);
    assert_refused(0x2001, 2, 0, 0x06090030);
    assert_refused(0x2001, 3, 32768, 0x06090031);
    assert_refused(0x4001, 0, 501, 0x06090031);
    assert_refused(0x6001, 0, 1, 0x06090030);
    assert_refused(0x6001, 0, 65537, 0x06090031);
    assert_refused(0x6009, 0, UINT64_C(1) << 46, 0x06090031);
    assert_refused(0x6031, 2, 0, 0x06090030);
    assert_refused(0x6041, 2, 501, 0x06090031);
    co_start(EB360_ST);
    assert_refused(0x6002, 0, 1, 0x06090030);
    assert_refused(0x6002, 0, 0x4001, 0x06090031);
    assert_refused(0x6009, 0, 0x10000, 0x06090031);
}

TEST(ch_12_3_the_operating_time_counts_six_minutes_and_outlives_the_power)
{
    co_start(EB360);
    co_wait_ms(358000);
    assert_object(0x6508, 0, 0);
    co_power_cycle();
    assert_object(0x6508, 0, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(ch_12_the_multiturn_has_the_objects_of_the_manual),
        CO_TEST(ch_12_the_singleturn_has_the_objects_of_the_manual),
        CO_TEST(ch_12_linked_objects_show_each_other),
        CO_TEST(ch_12_values_beyond_the_stated_ranges_are_refused),
        CO_TEST(ch_12_3_the_operating_time_counts_six_minutes_and_outlives_the_power),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
