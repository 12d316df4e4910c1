/* Values as PLC programmers write them (IEC 61131-3), and as data sheets print them. */
#include <math.h>

#include "sim/plc/value.h"
#include "sim/util/text/quantity.h"
#include "tests/unit/support/rig.h"

static struct problem problem;

TEST(whole_numbers_take_a_base_a_type_and_groups)
{
    static const struct {
        const char *text;
        int64_t value;
    } numbers[] = {{"16#1018", 0x1018},   {"16#ffff_FFFF", 0xFFFFFFFF},
                   {"2#1010_0001", 0xA1}, {"8#17", 15},
                   {"WORD#16#1F", 31},    {"W#16#1F", 31},
                   {"INT#-12", -12},      {"1_000", 1000},
                   {"65 536", 65536},     {"1'000'000", 1000000},
                   {"1F hex", 31},        {"1F_h", 31}};
    static const char *const wrong[] = {"16#",
                                        "2#12",
                                        "3#12",
                                        "16#-1",
                                        "FOO#1",
                                        "1 00",
                                        "0 100",
                                        "1.000",
                                        "1,000",
                                        "T#1s",
                                        "16#1_0000_0000_0000_0001"};
    int64_t value = 0;

    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        assert_true(parse_integer(numbers[i].text, INT64_MIN, INT64_MAX, &value, &problem));
        assert_int_equal(value, numbers[i].value);
    }
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_false(parse_integer(wrong[i], INT64_MIN, INT64_MAX, &value, &problem));
    }
}

TEST(an_object_is_hexadecimal_in_each_spelling)
{
    static const char *const texts[] = {"16#1018:10", "16#1018:16#10", "WORD#16#1018:10",
                                        "#x1018:10", "1018 hex:10h"};
    uint16_t index = 0;
    uint8_t subindex = 0;

    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_true(parse_object_address(texts[i], &index, &subindex));
        assert_int_equal(index << 8 | subindex, 0x101810);
    }
    assert_false(parse_object_address("10#1018", &index, &subindex));
    assert_false(parse_object_address("UINT#4120", &index, &subindex));
}

TEST(quantities_are_read_as_printed)
{
    static const struct {
        const char *text;
        enum dimension dimension;
        double value;
    } quantities[] = {{"T#2s", DIMENSION_TIME, 2},
                      {"time#1d2h3m4s5ms", DIMENSION_TIME, 93784.005},
                      {"T#1m_30s", DIMENSION_TIME, 90},
                      {"LTIME#1.5us", DIMENSION_TIME, 1.5e-6},
                      {"T#5ms", DIMENSION_TIME, 0.005},
                      {"6 000 min⁻¹", DIMENSION_SPEED, 6000},
                      {"12'000 U/min", DIMENSION_SPEED, 12000},
                      {"600 1/min", DIMENSION_SPEED, 600},
                      {"360 deg per second", DIMENSION_SPEED, 60},
                      {"– 40 ℃", DIMENSION_TEMPERATURE, -40},
                      {"+85 °C", DIMENSION_TEMPERATURE, 85},
                      {"24 VDC", DIMENSION_VOLTAGE, 24},
                      {"3.8 x 10-6 kgm2", DIMENSION_INERTIA, 3.8e-6},
                      {"3×10⁻⁶ kg·m²", DIMENSION_INERTIA, 3e-6},
                      {"1·10^5 rad/s²", DIMENSION_ACCELERATION, 1e5 / (2 * M_PI)},
                      {"36\"", DIMENSION_ANGLE, 0.01 / 360},
                      {"6′", DIMENSION_ANGLE, 0.1 / 360},
                      {"1 MBaud", DIMENSION_BITRATE, 1e6}};
    static const char *const wrong[] = {"T#",      "T#2",       "T#2s1m",  "T#1s1s", "T#1.2.3s",
                                        "1,500 s", "2 x 103 s", "1 00 ms", "±1 s"};
    long double value = 0;

    for (size_t i = 0; i < COUNT_OF(quantities); i++) {
        assert_true(
            parse_quantity(quantities[i].text, quantities[i].dimension, NULL, &value, &problem));
        assert_true(fabsl(value / quantities[i].value - 1) < 1e-12);
    }
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_false(parse_quantity(wrong[i], DIMENSION_TIME, NULL, &value, &problem));
    }
}

TEST(a_plc_holds_a_time_in_ms_and_an_ltime_in_ns)
{
    static const char *const pairs[][2] = {{"T#1m0.1s", "60100"},
                                           {"LTIME#2us", "2000"},
                                           {"2#1000_0001", "129"},
                                           {"16#FFFF_FFFF", "4294967295"}};
    struct plc_value value;
    struct plc_value expected;

    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        assert_true(plc_value_parse(pairs[i][0], PLC_U32, &value, &problem));
        assert_true(plc_value_parse(pairs[i][1], PLC_U32, &expected, &problem));
        assert_int_equal(plc_value_bits(&value), plc_value_bits(&expected));
    }
    assert_false(plc_value_parse("T#1500us", PLC_U32, &value, &problem));
    assert_false(plc_value_parse("S5T#2s", PLC_U16, &value, &problem));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_numbers_take_a_base_a_type_and_groups),
        cmocka_unit_test(an_object_is_hexadecimal_in_each_spelling),
        cmocka_unit_test(quantities_are_read_as_printed),
        cmocka_unit_test(a_plc_holds_a_time_in_ms_and_an_ltime_in_ns),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
