/* Lines of any length, in the encodings that grow the most as UTF-8. */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/util/text/text_file.h"
#include "tests/unit/support/rig.h"

#define LONGEST 1100

static char path[] = "/tmp/encsim-test-XXXXXX";
static struct text_file text;
static struct problem problem;

struct spelling {
    const char *mark, *character, *line_end;
    size_t mark_size, character_size, line_end_size;
    const char *as_utf8;
};

static const struct spelling euro_in_1252 = {"", "\x80", "\n", 0, 1, 1, "\xE2\x82\xAC"};
static const struct spelling clef_in_utf16 = {"\xFF\xFE", "\x34\xD8\x1E\xDD", "\n\0", 2, 4,
                                              2,          "\xF0\x9D\x84\x9E"};

/* Line N has N characters. */
static void write_stairs(const struct spelling *spelling, size_t lines)
{
    FILE *file = fopen(path, "wb");

    assert_non_null(file);
    fwrite(spelling->mark, 1, spelling->mark_size, file);
    for (size_t line = 1; line <= lines; line++) {
        for (size_t i = 0; i < line; i++) {
            fwrite(spelling->character, 1, spelling->character_size, file);
        }
        fwrite(spelling->line_end, 1, spelling->line_end_size, file);
    }
    assert_int_equal(fclose(file), 0);
}

static void climb_to_the_limit(const struct spelling *spelling)
{
    const size_t width = strlen(spelling->as_utf8);

    write_stairs(spelling, LONGEST + 1);
    assert_true(text_file_open(&text, path, LONGEST + 1, &problem));
    for (size_t line = 1; line <= LONGEST; line++) {
        assert_int_equal(text_file_next(&text, &problem), TEXT_LINE);
        assert_int_equal(strlen(text.line), line * width);
        for (size_t i = 0; i < line; i++) {
            assert_memory_equal(text.line + i * width, spelling->as_utf8, width);
        }
    }
    assert_int_equal(text_file_next(&text, &problem), TEXT_FAILED);
    text_file_close(&text);
}

static void each_line_below_the_limit_is_read_whole(void **state)
{
    (void)state;
    climb_to_the_limit(&euro_in_1252);
    climb_to_the_limit(&clef_in_utf16);
}

static void a_high_limit_costs_a_small_file_no_memory(void **state)
{
    (void)state;
    write_stairs(&euro_in_1252, 1);
    assert_true(text_file_open(&text, path, 32 << 20, &problem));
    assert_int_equal(text_file_next(&text, &problem), TEXT_LINE);
    assert_in_range(malloc_usable_size(text.line), 4, 4096);
    text_file_close(&text);
}

static int make_file(void **state)
{
    (void)state;
    return close(mkstemp(path));
}

static int remove_file(void **state)
{
    (void)state;
    return unlink(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_line_below_the_limit_is_read_whole),
        cmocka_unit_test(a_high_limit_costs_a_small_file_no_memory),
    };

    return cmocka_run_group_tests(tests, make_file, remove_file);
}
