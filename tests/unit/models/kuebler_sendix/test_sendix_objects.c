/* The Sendix's dictionary, and storing and restoring it. */
#include "tests/unit/support/object_table.h"

enum {
    NOT_MAPPABLE = 0x06040041,
    ACCELERATION = 0x60400110
};

/* Chapters 13, 14, 16 and 17. Where they print no size, it is that of CiA 301 or CiA 406. */
static const struct object_row rows[] = {
    {0x1000, 0, 0, 4, RO, 0x00020196},
    {0x1001, 0, 0, 1, RO, 0},
    {0x1008, 0, 0, 0, RO, NOT_PRINTED},
    {0x1009, 0, 0, 0, RO, NOT_PRINTED},
    {0x100A, 0, 0, 0, RO, NOT_PRINTED},
    {0x1010, 0, 0, 1, RO, 1},
    {0x1010, 1, 1, 4, RW, 1, SAVE, SAVE, COMMAND, 0x08000020},
    {0x1011, 0, 0, 1, RO, 2},
    {0x1011, 1, 2, 4, RW, 1, LOAD, LOAD, COMMAND, 0x08000020},
    {0x1018, 0, 0, 1, RO, 4},
    {0x1018, 1, 1, 4, RO, 0x13},
    {0x1018, 2, 2, 4, RO, 0x5868B111},
    {0x1018, 3, 4, 4, RO, NOT_PRINTED},
    {0x1029, 0, 0, 1, RO, 2},
    {0x1029, 1, 1, 1, RW, 0, 0, 2, STORED},
    {0x1029, 2, 2, 1, RW, 1, 0, 2, STORED},
    {0x1100, 0, 0, 2, RO, EC_MASTER_FIRST_STATION},
    {0x1A00, 0, 0, 1, RW_P, 5, 0, 5, 0, NOT_MAPPABLE},
    {0x1A00, 1, 1, 4, RW_P, 0x60040020, ACCELERATION, ACCELERATION, CLEAR_FIRST, NOT_MAPPABLE},
    {0x1A00, 2, 2, 4, RW_P, 0x60300120, ACCELERATION, ACCELERATION, CLEAR_FIRST, NOT_MAPPABLE},
    {0x1A00, 3, 3, 4, RW_P, 0x64000008, ACCELERATION, ACCELERATION, CLEAR_FIRST, NOT_MAPPABLE},
    {0x1A00, 4, 4, 4, RW_P, 0x21200008, ACCELERATION, ACCELERATION, CLEAR_FIRST, NOT_MAPPABLE},
    {0x1A00, 5, 5, 4, RW_P, 0x10010108, ACCELERATION, ACCELERATION, CLEAR_FIRST, NOT_MAPPABLE},
    {0x1A00, 6, 8, 4, RW_P, NOT_PRINTED, ACCELERATION, ACCELERATION, CLEAR_FIRST, NOT_MAPPABLE},
    {0x1C00, 0, 0, 1, RO, 3},
    {0x1C00, 1, 1, 1, RO, 1},
    {0x1C00, 2, 2, 1, RO, 2},
    {0x1C00, 3, 3, 1, RO, NOT_PRINTED},
    {0x1C12, 0, 0, 1, RW_P, 0, 0, 0, 0, INVALID_VALUE},
    {0x1C13, 0, 0, 1, RW_P, 1, 0, 1},
    {0x1C13, 1, 1, 2, RW_P, 0x1A00, 0x1A00, 0x1A00, CLEAR_FIRST, INVALID_VALUE},
    {0x1C33, 0, 0, 1, RO, 3},
    {0x1C33, 1, 1, 2, RW_P, NOT_PRINTED, 1, 2},
    {0x1C33, 2, 3, 4, RO, NOT_PRINTED},
    {0x2103, 0, 0, 2, RO, 0x969B},
    {0x2110, 0, 0, 16, RO, NOT_PRINTED},
    {0x2120, 0, 0, 1, RO, 0x59},
    {0x2121, 0, 0, 1, RW, 0x20, 0x20, 0xAC, STORED},
    {0x2122, 0, 0, 1, RW, 0xA2, 0x20, 0xAC, STORED},
    {0x2130, 0, 0, 1, RO, 3},
    {0x2130, 1, 2, 2, RW, 0, 0, UINT16_MAX, STORED},
    {0x2130, 3, 3, 2, RW, 0, 0, 32, STORED},
    {0x2140, 0, 0, 32, RW, NOT_PRINTED},
    {0x6000, 0, 0, 2, RW, 4, 0, 0x2007, STORED, INVALID_VALUE},
    {0x6001, 0, 0, 4, RW, 8192, 1, 65536, STORED},
    {0x6002, 0, 0, 4, RW, 33554432, 1, 268435456, STORED},
    {0x6003, 0, 0, 4, RW, 0, 0, 268435456, STORED},
    {0x6004, 0, 0, 4, RO, 0},
    {0x6030, 0, 0, 1, RO, 1},
    {0x6030, 1, 1, 4, RO, 0},
    {0x6040, 0, 0, 1, RO, 1},
    {0x6040, 1, 1, 2, RO, 0},
    {0x6400, 0, 0, 1, RO, 0},
    {0x6401, 0, 0, 1, RO, 2},
    {0x6401, 1, 2, 4, RW, 0, 0, 268435456, STORED},
    {0x6402, 0, 0, 1, RO, 2},
    {0x6402, 1, 2, 4, RW, 65535, 0, 268435456, STORED},
    {0x6500, 0, 0, 2, RO, 4},
    {0x6501, 0, 0, 2, RO, 0xFFFF},
    {0x6502, 0, 0, 2, RO, 0x1000},
    {0x6503, 0, 0, 2, RO, 0},
    {0x6504, 0, 0, 2, RO, 0x8001},
    {0x6505, 0, 0, 2, RO, 0},
    {0x6506, 0, 0, 2, RO, 0x8005},
    {0x6507, 0, 0, 4, RO, 0x01020301},
    {0x6508, 0, 0, 4, RO, 0},
    {0x6509, 0, 0, 4, RO, 0},
    {0x650A, 0, 0, 1, RO, 2},
    {0x650A, 1, 2, 4, RO, NOT_PRINTED},
    {0x650B, 0, 0, 4, RW, NOT_PRINTED, 0, UINT32_MAX, STORED},
    {0x8000, 0, 0, 1, RO, 1},
    {0x8000, 1, 1, 4, RO, NOT_PRINTED},
    {0xA000, 0, 0, 1, RO, 2},
    {0xA000, 1, 2, 4, RO, NOT_PRINTED},
};
static const struct object_table table = {"kuebler-5868", rows, COUNT_OF(rows)};

static const uint8_t blank[32];
static const char fingerprint[32] = "Line 4, axis 2, set up in spring";

TEST(ch13_each_row_has_its_size_and_default)
{
    check_each_row(&table, check_size_and_default);
    assert_bytes(0x2110, (const uint8_t[16]){0x29, 0xC0, 0x39, 0xDB, 0x65, 0x22, 0x65, 0xA2, 0x20},
                 16);
    assert_bytes(0x2140, blank, sizeof blank);
}

TEST(ch13_each_row_is_writable_in_its_states_only)
{
    check_each_row(&table, check_access);
}

TEST(ch16_each_row_keeps_to_its_limits)
{
    check_each_row(&table, check_limits);
}

TEST(ch13_storing_keeps_the_parameters)
{
    check_each_row(&table, check_storing);
}

TEST(ch13_there_are_no_other_rows)
{
    check_nothing_else_exists(&table);
}

TEST(ch13_the_four_series_differ_in_name_and_turns)
{
    static const struct {
        const char *model, *name;
        uint32_t device_type, turns, at_3_25_turns;
    } series[] = {{"kuebler-5858", "Singleturn5858", 0x10196, 1, 2048},
                  {"kuebler-5878", "Singleturn5878", 0x10196, 1, 2048},
                  {"kuebler-5868", "Multiturn5868", 0x20196, 4096, 26624},
                  {"kuebler-5888", "Multiturn5888", 0x20196, 4096, 26624}};

    for (size_t i = 0; i < COUNT_OF(series); i++) {
        start(series[i].model);
        assert_text(0x1008, series[i].name);
        assert_int_equal(get(0x1000, 0), series[i].device_type);
        assert_int_equal(get(0x6502, 0), series[i].turns);
        assert_int_equal(position_at(3.25), series[i].at_3_25_turns);
    }
}

TEST(ch13_operating_time_outlasts_a_power_cycle)
{
    start("kuebler-5868");
    pass(200 * NS_PER_S);
    power_cycle();
    pass(159 * NS_PER_S);
    assert_int_equal(get(0x6508, 0), 0);
    pass(NS_PER_S);
    assert_int_equal(get(0x6508, 0), 1);
}

TEST(ch13_the_first_restore_brings_back_the_stored_values)
{
    start("kuebler-5868");
    put(0x6001, 0, 1000);
    put(0x1010, 1, SAVE);
    put(0x6001, 0, 2000);
    put(0x1011, 1, LOAD);
    assert_int_equal(position_at(1), 1000);
}

TEST(ch14_the_second_restore_brings_back_the_values_on_delivery)
{
    start("kuebler-5868");
    put(0x6001, 0, 1000);
    put(0x6003, 0, 5);
    put(0x1A00, 0, 0);
    put(0x1A00, 2, ACCELERATION);
    put(0x1A00, 0, 2);
    assert_int_equal(client_download(&client, 0, 0x2140, 0, fingerprint, 32), 0);
    put(0x1010, 1, SAVE);
    put(0x1011, 2, LOAD);
    for (int boot = 0; boot < 2; boot++) {
        assert_int_equal(position_at(1), 8192);
        assert_int_equal(get(0x1A00, 0), 5);
        assert_int_equal(get(0x1A00, 2), 0x60300120);
        assert_bytes(0x2140, blank, sizeof blank);
        power_cycle();
    }
}

TEST(ch16_the_fingerprint_stores_itself_and_nothing_else)
{
    start("kuebler-5868");
    put(0x6001, 0, 1000);
    assert_int_equal(client_download(&client, 0, 0x2140, 0, fingerprint, 32), 0);
    power_cycle();
    assert_bytes(0x2140, fingerprint, sizeof fingerprint);
    assert_int_equal(get(0x6001, 0), 8192);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ENCODER_TEST(ch13_each_row_has_its_size_and_default),
        ENCODER_TEST(ch13_each_row_is_writable_in_its_states_only),
        ENCODER_TEST(ch16_each_row_keeps_to_its_limits),
        ENCODER_TEST(ch13_storing_keeps_the_parameters),
        ENCODER_TEST(ch13_there_are_no_other_rows),
        ENCODER_TEST(ch13_the_four_series_differ_in_name_and_turns),
        ENCODER_TEST(ch13_operating_time_outlasts_a_power_cycle),
        ENCODER_TEST(ch13_the_first_restore_brings_back_the_stored_values),
        ENCODER_TEST(ch14_the_second_restore_brings_back_the_values_on_delivery),
        ENCODER_TEST(ch16_the_fingerprint_stores_itself_and_nothing_else),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
