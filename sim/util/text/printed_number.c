#include "sim/util/text/printed_number.h"

#include <stdio.h>
#include <string.h>

#include "sim/util/text/unicode.h"

#define DIGITS "0123456789"

/* Moves past the first of the words, which end with NULL, that stands there. Returns its index, or
 * -1. */
static int skip_word(const char **text, const char *const *words)
{
    for (int i = 0; words[i]; i++) {
        if (strncmp(*text, words[i], strlen(words[i])) == 0) {
            *text += strlen(words[i]);
            return i;
        }
    }
    return -1;
}

static char *copy_span(char *out, const char **in, const char *characters)
{
    const size_t length = strspn(*in, characters);

    *in += length;
    return mempcpy(out, *in - length, length);
}

static char *copy_sign(char *out, const char **in)
{
    static const char *const signs[] = {"+", "⁺", "-", "–", "‑", "⁻", NULL};

    if (skip_word(in, signs) >= 2) {
        *out++ = '-';
    }
    return out;
}

/* 1_000 is IEC 61131-3's and YAML's way. */
static char *copy_whole_part(char *out, const char **in)
{
    static const char *const separators[] = {" ", "'", "’", "_", NULL};
    const size_t first_group = **in == '0' ? 0 : strspn(*in, DIGITS);

    out = copy_span(out, in, DIGITS);
    for (const char *group = *in; first_group >= 1 && first_group <= 3 &&
                                  skip_word(&group, separators) >= 0 && strspn(group, DIGITS) == 3;
         *in = group) {
        out = copy_span(out, &group, DIGITS);
    }
    return out;
}

/* Turns "x 10^-6", "· 10-6" or "× 10⁻⁶" into e-6. Without a sign, 103 could be a factor. */
static char *copy_power_of_ten(char *out, const char **in)
{
    static const char *const times[] = {"x", "×", "·", "⋅", "*", NULL};
    static const char *const superscripts[] = {"⁰", "¹", "²", "³", "⁴", "⁵",
                                               "⁶", "⁷", "⁸", "⁹", NULL};
    const char *at = *in + strspn(*in, " ");

    if (skip_word(&at, times) < 0 || strncmp(at += strspn(at, " "), "10", 2) != 0 ||
        strspn(at, DIGITS) != 2) {
        return out;
    }
    at += at[2] == '^' ? 3 : 2;

    char *const digits = copy_sign(out + 1, &at);
    char *end = copy_span(digits, &at, DIGITS);

    for (int digit = 0; (digit = skip_word(&at, superscripts)) >= 0;) {
        *end++ = DIGITS[digit];
    }
    if (end == digits) {
        return out;
    }
    *out = 'e';
    *in = at;
    return end;
}

bool printed_number_make_plain(const char *text, char plain[PLAIN_NUMBER_SIZE])
{
    char copy[PLAIN_NUMBER_SIZE];

    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy) {
        return false;
    }

    text_make_plain(copy);

    const char *start = copy + strspn(copy, " ");
    const char *in = start;
    char *out = copy_sign(plain, &in);

    in += strspn(in, " ");
    if (strspn(in, "." DIGITS) == 0) {
        memcpy(plain, start, strlen(start) + 1);
        return true;
    }
    out = copy_whole_part(out, &in);
    out = copy_span(out, &in, "." DIGITS);
    out = copy_power_of_ten(out, &in);
    memcpy(out, in, strlen(in) + 1);
    return true;
}
