/* The C library's POSIX matcher gives the expected results. */
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/base/random.h"
#include "sim/util/text/pattern.h"
#include "tests/unit/support/rig.h"

static enum pattern_result match(const char *text, const char *line)
{
    struct problem problem;
    struct pattern *pattern = pattern_compile(text, &problem);

    assert_non_null(pattern);

    const enum pattern_result result = pattern_match(pattern, line);

    pattern_free(pattern);
    return result;
}

TEST(digits_blanks_and_words_have_escapes)
{
    assert_int_equal(match("emergency \\d+h", "e: Emergency 8130h"), PATTERN_MATCH);
    assert_int_equal(match("emergency \\d+h", "emergency dh"), PATTERN_NO_MATCH);
    assert_int_equal(match("^\\w+\\s\\D$", "a_1\tx"), PATTERN_MATCH);
}

static void join_at_random(char text[128], const char *const *parts, size_t count, uint64_t seed)
{
    size_t size = 0;

    for (uint64_t i = 0; i <= random_bits(seed, 99) % 5; i++) {
        size +=
            (size_t)snprintf(text + size, 128 - size, "%s", parts[random_bits(seed, i) % count]);
    }
}

TEST(a_posix_pattern_keeps_its_meaning)
{
    static const char *const parts[] = {"a",           "B",
                                        "ab",          " ",
                                        ".",           "*",
                                        "+",           "?",
                                        "{2}",         "{,1}",
                                        "{1,}",        "(",
                                        ")",           "(a|b)",
                                        "|",           "^",
                                        "$",           "}",
                                        "]",           "\\<",
                                        "\\>",         "\\b",
                                        "\\`",         "\\'",
                                        "\\w",         "\\W",
                                        "\\s",         "\\.",
                                        "\\A",         "\\\\",
                                        "[\\d]",       "[^a]",
                                        "[]a]",        "[^]\\]",
                                        "[a-]",        "[0-z]",
                                        "[[:lower:]]", "[^[:upper:]]",
                                        "[[.-.]b]",    "[[=a=]]",
                                        "\xC3\xA4",    "[\xC3\xA4]",
                                        "#",           "()"};
    static const char *const pieces[] = {"a",  "A", "b", "B", " ", "d",        "1",   "_",
                                         "\\", "]", ")", "-", ".", "\xC3\xA4", "\xFF"};
    size_t results[2] = {0};

    for (uint64_t seed = 0; seed < 4000; seed++) {
        char text[128];
        char line[128];
        struct problem problem;
        regex_t posix;

        join_at_random(text, parts, COUNT_OF(parts), seed);
        if (regcomp(&posix, text, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0) {
            continue;
        }

        struct pattern *pattern = pattern_compile(text, &problem);

        if (!pattern) {
            fail_msg("%s: %s", text, problem.text);
        }
        for (uint64_t i = 0; i < 25; i++) {
            join_at_random(line, pieces, COUNT_OF(pieces), random_bits(~seed, i));

            const bool expected = regexec(&posix, line, 0, NULL, 0) == 0;

            if (pattern_match(pattern, line) != (expected ? PATTERN_MATCH : PATTERN_NO_MATCH)) {
                fail_msg("/%s/ on '%s' should give %d", text, line, expected);
            }
            results[expected]++;
        }
        pattern_free(pattern);
        regfree(&posix);
    }
    assert_true(results[0] > 5000 && results[1] > 5000);
}

TEST(a_long_line_gives_an_answer_or_the_limit_but_no_wrong_answer)
{
    char line[2048] = "";

    memset(line, 'a', sizeof line - 1);
    assert_int_equal(match("(a|aa)+b", line), PATTERN_NO_MATCH);
    assert_int_equal(match("(a|aa)+$", line), PATTERN_MATCH);
    assert_int_equal(match("(a?){2500}b", line), PATTERN_LIMIT_REACHED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(digits_blanks_and_words_have_escapes),
        cmocka_unit_test(a_posix_pattern_keeps_its_meaning),
        cmocka_unit_test(a_long_line_gives_an_answer_or_the_limit_but_no_wrong_answer)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
