/* Baumer EAM580RS: the object dictionary of chapter 7.1. */
#include "tests/unit/support/co_table.h"

/* Laid out by object, to be read beside the annex. */
// clang-format off
static const struct manual_rows annex[] = {
    {0x1000, 0, 0, 4, RO | UNSTATED},
    {0x1001, 0, 0, 1, RO, 0},
    {0x1003, 0, 0, 1, RW, 0, 0}, {0x1003, 1, 8, 4, RO | EMPTY},
    {0x1005, 0, 0, 4, RW | X, 0x80, 0x90},
    {0x1008, 0, 0, 0, RO | ANY_SIZE},
    {0x100A, 0, 0, 0, RO | ANY_SIZE},
    {0x100C, 0, 0, 2, RW | X, 0, 100},
    {0x100D, 0, 0, 1, RW | X, 0, 3},
    {0x1010, 0, 0, 1, RO, 5}, {0x1010, 1, 5, 4, COMMAND, 1},
    {0x1011, 0, 0, 1, RO, 5}, {0x1011, 1, 5, 4, COMMAND, 1},
    {0x1014, 0, 0, 4, RW | X, 0x81, 0x87},
    {0x1017, 0, 0, 2, RW | X, 0, 500},
    {0x1018, 0, 0, 1, RO, 4}, {0x1018, 1, 1, 4, RO, 0x5F}, {0x1018, 2, 4, 4, RO | UNSTATED},
    {0x1029, 0, 0, 1, RO, 3}, {0x1029, 1, 3, 1, RW | X, 1, 2},
    {0x1301, 0, 0, 1, RO, 6}, {0x1301, 1, 1, 1, RW | X, 1, 0}, {0x1301, 2, 2, 2, RW | X, 25, 10},
    {0x1301, 3, 3, 1, RO, 20}, {0x1301, 4, 4, 1, RO, 0xFE},
    {0x1301, 5, 5, 4, RW | X, 0x101, 0x111}, {0x1301, 6, 6, 4, RW | X, 0x102, 0x112},
    {0x1302, 0, 0, 1, RO, 6}, {0x1302, 1, 1, 1, RW | X, 0, 1}, {0x1302, 2, 2, 2, RW | X, 25, 11},
    {0x1302, 3, 3, 1, RO, 20}, {0x1302, 4, 4, 1, RO, 0xFE},
    {0x1302, 5, 5, 4, RW | X, 0x12B, 0x121}, {0x1302, 6, 6, 4, RW | X, 0x12C, 0x122},
    {0x1303, 0, 0, 1, RO, 6}, {0x1303, 1, 1, 1, RW | X, 0, 1}, {0x1303, 2, 2, 2, RW | X, 25, 12},
    {0x1303, 3, 3, 1, RO, 20}, {0x1303, 4, 4, 1, RO, 0xFE},
    {0x1303, 5, 5, 4, RW | X, 0x155, 0x17F}, {0x1303, 6, 6, 4, RW | X, 0x156, 0x180},
    /* The annex prints U32 for the three counts, but the signature 250Dh covers one byte. */
    {0x1381, 0, 0, 1, RO, 8},
    {0x1381, 1, 1, 4, RO, 0x61200108}, {0x1381, 2, 2, 4, RO, 0x61210108},
    {0x1381, 3, 3, 4, RO, 0x61200208}, {0x1381, 4, 4, 4, RO, 0x61210208},
    {0x1381, 5, 5, 4, RO, 0x61200308}, {0x1381, 6, 6, 4, RO, 0x61210308},
    {0x1381, 7, 7, 4, RO, 0x61200408}, {0x1381, 8, 8, 4, RO, 0x61210408},
    {0x1382, 0, 0, 1, RO, 4},
    {0x1382, 1, 1, 4, RO, 0x61240108}, {0x1382, 2, 2, 4, RO, 0x61250108},
    {0x1382, 3, 3, 4, RO, 0x61240208}, {0x1382, 4, 4, 4, RO, 0x61250208},
    {0x1383, 0, 0, 1, RO, 4},
    {0x1383, 1, 1, 4, RO, 0x30000108}, {0x1383, 2, 2, 4, RO, 0x30010108},
    {0x1383, 3, 3, 4, RO, 0x30000208}, {0x1383, 4, 4, 4, RO, 0x30010208},
    {0x13FE, 0, 0, 1, RW | X, 0, 1},
    {0x13FF, 0, 0, 1, RO, 3}, {0x13FF, 1, 3, 2, RW | X, 0, 0x1234},
    {0x1800, 0, 0, 1, RO, 5}, {0x1800, 1, 1, 4, RW | X, 0x40000181, 0x40000190},
    {0x1800, 2, 2, 1, RW | X, 0xFE, 3}, {0x1800, 5, 5, 2, RW | X, 100, 7},
    {0x1801, 0, 0, 1, RO, 5}, {0x1801, 1, 1, 4, RW | X, 0x40000281, 0xC0000281},
    {0x1801, 2, 2, 1, RW | X, 1, 0xFF}, {0x1801, 5, 5, 2, RW | X, 100, 8},
    {0x1A00, 0, 0, 1, RW | X, 1, 0}, {0x1A00, 1, 1, 4, RW | X, 0x60040020, 0x600C0020},
    {0x1A00, 2, 8, 4, RW | X, 0, 0x65030010},
    {0x1A01, 0, 0, 1, RW | X, 1, 0}, {0x1A01, 1, 1, 4, RW | X, 0x60040020, 0x60300110},
    {0x1A01, 2, 8, 4, RW | X, 0, 0x65050010},

    {0x2001, 0, 0, 1, RO, 3}, {0x2001, 1, 1, 1, RW | X, 0, 1}, {0x2001, 2, 3, 4, RW | X, 1, 75},
    {0x2100, 0, 0, 1, RW | X, 5, 6},
    {0x2101, 0, 0, 1, RW | X, 1, 9},
    {0x2116, 0, 0, 1, RO, 2}, {0x2116, 1, 2, 4, RW, 0, 1},
    {0x2800, 0, 0, 1, RO, 6}, {0x2800, 1, 1, 0, RO | ANY_SIZE}, {0x2800, 2, 3, 4, RO, 0},
    {0x2800, 4, 6, 0, RO | ANY_SIZE},
    {0x2A00, 0, 0, 1, RO, 2}, {0x2A00, 1, 2, 4, RO | M | UNSTATED},
    {0x2A01, 0, 0, 4, RO | M | UNSTATED},
    {0x2A20, 0, 0, 1, RO, 3}, {0x2A20, 1, 3, 4, RO | M | UNSTATED},
    {0x2A40, 0, 0, 1, RO, 3}, {0x2A40, 1, 3, 1, RO | M | UNSTATED},
    {0x2A80, 0, 0, 1, RO, 1}, {0x2A80, 1, 1, 2, RO | M | UNSTATED},
    {0x2A81, 0, 0, 1, RO, 2}, {0x2A81, 1, 2, 4, RO | M, 0},
    {0x3000, 0, 0, 1, RO, 2}, {0x3000, 1, 2, 1, RO, 0},
    {0x3001, 0, 0, 1, RO, 2}, {0x3001, 1, 2, 1, RO | UNSTATED},
    {0x3100, 0, 0, 1, RO, 11}, {0x3100, 1, 1, 2, RW | X, 0, 1}, {0x3100, 2, 2, 4, RW | X, 0, 5},
    {0x3100, 4, 4, 1, RW | X, 1, 2}, {0x3100, 5, 5, 2, RW | X, 100, 20},
    {0x3100, 6, 7, 2, RW | X, 1, 3}, {0x3100, 8, 8, 1, RW | X, 1, 2},
    {0x3100, 9, 9, 2, RW | X, 100, 30}, {0x3100, 10, 11, 2, RW | X, 1, 4},
    {0x31FF, 0, 0, 2, RW | X, 0, 0x1234},

    {0x6000, 0, 0, 2, RW | X, 4, 1},
    {0x6001, 0, 0, 4, RW | X, 0x4000, 3600},
    {0x6002, 0, 0, 4, RW | X, 0, 3600},
    {0x6003, 0, 0, 4, RW | X, 0, 77},
    {0x6004, 0, 0, 4, RO | M, 0},
    {0x600C, 0, 0, 4, RO | M, 0},
    {0x6030, 0, 0, 1, RO, 1}, {0x6030, 1, 1, 2, RO | M, 0},
    {0x6031, 0, 0, 1, RO, 4}, {0x6031, 1, 1, 1, RW | X, 1, 2}, {0x6031, 2, 2, 2, RW | X, 100, 40},
    {0x6031, 3, 4, 2, RW | X, 1, 5},
    {0x6040, 0, 0, 1, RO, 1}, {0x6040, 1, 1, 2, RO | M, 0},
    {0x6041, 0, 0, 1, RO, 4}, {0x6041, 1, 1, 1, RW | X, 1, 2}, {0x6041, 2, 2, 2, RW | X, 100, 50},
    {0x6041, 3, 4, 2, RW | X, 1, 6},
    {0x6100, 0, 0, 1, RO, 2}, {0x6100, 1, 1, 2, RW | X, 0, 1}, {0x6100, 2, 2, 4, RW | X, 0, 6},
    {0x6101, 0, 0, 1, RO, 7}, {0x6101, 1, 1, 2, RW | X, 0, 1}, {0x6101, 2, 2, 4, RW | X, 0, 7},
    {0x6101, 4, 4, 1, RW | X, 1, 2}, {0x6101, 5, 5, 2, RW | X, 100, 60},
    {0x6101, 6, 7, 2, RW | X, 1, 7},
    {0x6120, 0, 0, 1, RO, 4}, {0x6120, 1, 4, 1, RO | UNSTATED},
    {0x6121, 0, 0, 1, RO, 4}, {0x6121, 1, 4, 1, RO | UNSTATED},
    {0x6124, 0, 0, 1, RO, 2}, {0x6124, 1, 2, 1, RO | UNSTATED},
    {0x6125, 0, 0, 1, RO, 2}, {0x6125, 1, 2, 1, RO | UNSTATED},
    {0x61FE, 0, 0, 1, RW | X, 0, 1},
    {0x61FF, 0, 0, 1, RO, 2}, {0x61FF, 1, 2, 2, RW | X, 0, 0x1234},
    {0x6200, 0, 0, 2, RW | X, 100, 9}, /* stored as 1800h:05 */
    {0x6500, 0, 0, 2, RO, 4},
    {0x6501, 0, 0, 4, RO, 16777216},
    {0x6502, 0, 0, 4, RO | UNSTATED},
    {0x6503, 0, 0, 2, RO | M, 0},
    {0x6504, 0, 0, 2, RO, 0xF003},
    {0x6505, 0, 0, 2, RO | M, 0},
    {0x6506, 0, 0, 2, RO, 0x7014},
    {0x6507, 0, 0, 4, RO, 0x01000401},
    {0x6508, 0, 0, 4, RO | UNSTATED},
    {0x6509, 0, 0, 4, RO, 0},
    {0x650A, 0, 0, 1, RO, 1}, {0x650A, 1, 1, 4, RO, 0},
    {0x650B, 0, 0, 4, RO | UNSTATED},
    {0},
};
// clang-format on

TEST(ch_7_1_the_multiturn_has_the_objects_of_the_annex)
{
    co_check_table(EAM, annex);
    assert_object(0x1000, 0, 0x30020196);
    assert_object(0x1018, 2, 0x80);
    assert_string_equal(co_read_text(0x1008, 0), "EAM580RS_MT");
    assert_object(0x6502, 0, 1073741824);
}

TEST(ch_7_1_the_singleturn_has_the_objects_of_the_annex)
{
    co_check_table(EAM_ST, annex);
    assert_object(0x1000, 0, 0x30010196);
    assert_object(0x1018, 2, 0x81);
    assert_string_equal(co_read_text(0x1008, 0), "EAM580RS_ST");
}

TEST(ch_5_1_12_the_identification_objects_agree)
{
    co_start(EAM ",serial=700123");
    assert_object(0x1018, 4, 700123);
    assert_object(0x650B, 0, 700123);
    assert_string_equal(co_read_text(0x2800, 1), "700123");
    assert_string_equal(co_read_text(0x2800, 4), "EAM580RS_MT");
    assert_string_equal(co_read_text(0x2800, 5), "EAM580RS-SCB.EJCS.14180.J");
    assert_int_equal(co_size(0x2800, 6), sizeof "DD.MM.YYYY hh:mm:ss" - 1);
}

TEST(ch_7_1_values_beyond_the_stated_ranges_are_refused)
{
    co_start(EAM);
    assert_refused(0x1029, 1, 3, 0x06090031);
    assert_refused(0x1301, 1, 2, 0x06090031);
    assert_refused(0x2001, 1, 2, 0x06090031);
    assert_refused(0x2100, 0, 1, 0x06090032);
    assert_refused(0x2100, 0, 9, 0x06090031);
    assert_refused(0x2101, 0, 0, 0x06090032);
    assert_refused(0x2101, 0, 128, 0x06090031);
    assert_refused(0x6002, 0, 1, 0x06090032);
    assert_refused(0x6031, 1, 3, 0x06090031);
    assert_refused(0x6041, 1, 0, 0x06090032);
    assert_object(0x6002, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CO_TEST(ch_7_1_the_multiturn_has_the_objects_of_the_annex),
        CO_TEST(ch_7_1_the_singleturn_has_the_objects_of_the_annex),
        CO_TEST(ch_5_1_12_the_identification_objects_agree),
        CO_TEST(ch_7_1_values_beyond_the_stated_ranges_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
