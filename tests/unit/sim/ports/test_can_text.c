/* The texts are those of the Linux slcan driver, of socketcand's protocol, and of python-can. */
#include <stdio.h>
#include <string.h>

#include "sim/ports/can_text.h"
#include "tests/unit/support/rig.h"

struct example {
    const char *text;
    struct co_frame frame;
};

static void assert_frame(const struct co_frame *actual, const struct co_frame *expected)
{
    assert_int_equal(actual->id, expected->id);
    assert_int_equal(actual->extended, expected->extended);
    assert_int_equal(actual->remote, expected->remote);
    assert_int_equal(actual->size, expected->size);
    assert_memory_equal(actual->data, expected->data, CO_MAX_DATA);
}

static void assert_refused(bool (*parse)(const char *, struct co_frame *), const char *text)
{
    struct co_frame frame;

    if (parse(text, &frame)) {
        fail_msg("'%s' was taken for a frame", text);
    }
}

static const struct example slcan_lines[] = {
    {"t1230", {.id = 0x123}},
    {"t701100", {.id = 0x701, .size = 1}},
    {"t4563112233", {.id = 0x456, .size = 3, .data = {0x11, 0x22, 0x33}}},
    {"t7FF80123456789ABCDEF",
     {.id = 0x7FF, .size = 8, .data = {0x01, 0x23, 0x45, 0x67, 0x89, 0xAB, 0xCD, 0xEF}}},
    {"T12ABCDEF2AA55", {.id = 0x12ABCDEF, .extended = true, .size = 2, .data = {0xAA, 0x55}}},
    {"r7011", {.id = 0x701, .remote = true, .size = 1}},
    {"R000000018", {.id = 1, .extended = true, .remote = true, .size = 8}},
};

TEST(slcan_lines_are_read_and_written)
{
    for (size_t i = 0; i < COUNT_OF(slcan_lines); i++) {
        char text[CAN_TEXT_SIZE];
        struct co_frame frame;

        assert_true(slcan_parse(slcan_lines[i].text, &frame));
        assert_frame(&frame, &slcan_lines[i].frame);
        assert_int_equal(slcan_format(&slcan_lines[i].frame, text), strlen(slcan_lines[i].text));
        assert_string_equal(text, slcan_lines[i].text);
    }
}

TEST(slcan_takes_lower_case_digits)
{
    struct co_frame frame;

    assert_true(slcan_parse("t1af1fe", &frame));
    assert_frame(&frame, &(struct co_frame){.id = 0x1AF, .size = 1, .data = {0xFE}});
}

TEST(slcan_refuses_every_line_that_is_cut_short_or_too_long)
{
    for (size_t i = 0; i < COUNT_OF(slcan_lines); i++) {
        char text[CAN_TEXT_SIZE];

        for (int length = 0; slcan_lines[i].text[length]; length++) {
            snprintf(text, sizeof text, "%.*s", length, slcan_lines[i].text);
            assert_refused(slcan_parse, text);
        }
        snprintf(text, sizeof text, "%s00", slcan_lines[i].text);
        assert_refused(slcan_parse, text);
    }
}

TEST(slcan_refuses_what_is_not_classic_can)
{
    static const char *const lines[] = {"t8000", "T200000000", "t1239000000000000000000",
                                        "r1239", "d1230",      "t12G0",
                                        "t+120", "t 120",      "t12310x"};

    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        assert_refused(slcan_parse, lines[i]);
    }
}

TEST(socketcand_reads_unpadded_numbers)
{
    static const struct example examples[] = {
        {" 601 2 1 f1 ", {.id = 0x601, .size = 2, .data = {0x01, 0xF1}}},
        {" 0 2 81 0", {.size = 2, .data = {0x81}}},
        {" 80 0  ", {.id = 0x80}},
        {" 7FF 8 1 2 3 4 5 6 7 08 ", {.id = 0x7FF, .size = 8, .data = {1, 2, 3, 4, 5, 6, 7, 8}}},
        {" 00000123 0 ", {.id = 0x123, .extended = true}},
        {" 800 0 ", {.id = 0x800, .extended = true}},
        {" 701 1  ", {.id = 0x701, .remote = true, .size = 1}},
    };

    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        struct co_frame frame;

        assert_true(socketcand_parse(examples[i].text, &frame));
        assert_frame(&frame, &examples[i].frame);
    }
}

TEST(socketcand_refuses_wrong_numbers_and_counts)
{
    static const char *const texts[] = {
        "",           " 601 ",        " 601 2 1 ",     " 601 1 1 2 ", " 601 0 1 ", " 601 1 100 ",
        " 601 100 1", " 20000000 0 ", " 000000001 0 ", " 0x1 0 ",     " -1 0 ",    " 601 9 "};

    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_refused(socketcand_parse, texts[i]);
    }
}

TEST(socketcand_writes_what_python_can_reads)
{
    static const struct example examples[] = {
        {" < frame 581 12.000345 01F1 >", {.id = 0x581, .size = 2, .data = {0x01, 0xF1}}},
        {" < frame 080 12.000345  >", {.id = 0x80}},
        {" < frame 00000123 12.000345 00 >", {.id = 0x123, .extended = true, .size = 1}},
    };
    const struct co_frame longest = {.id = CO_MAX_EXTENDED_ID, .extended = true, .size = 8};
    char text[CAN_TEXT_SIZE];

    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        assert_int_equal(socketcand_format(&examples[i].frame, 12000345999, text),
                         strlen(examples[i].text));
        assert_string_equal(text, examples[i].text);
    }
    socketcand_format(&longest, INT64_MAX, text);
    assert_string_equal(text, " < frame 1FFFFFFF 9223372036.854775 0000000000000000 >");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slcan_lines_are_read_and_written),
        cmocka_unit_test(slcan_takes_lower_case_digits),
        cmocka_unit_test(slcan_refuses_every_line_that_is_cut_short_or_too_long),
        cmocka_unit_test(slcan_refuses_what_is_not_classic_can),
        cmocka_unit_test(socketcand_reads_unpadded_numbers),
        cmocka_unit_test(socketcand_refuses_wrong_numbers_and_counts),
        cmocka_unit_test(socketcand_writes_what_python_can_reads),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
