#include "sim/util/text/unicode.h"

#include <string.h>

bool is_utf8(const char *text)
{
    unsigned expected = 0;

    for (; *text; text++) {
        const unsigned byte = (unsigned char)*text;

        if ((expected > 0) != (byte >> 6 == 2) || byte > 0xF4 || byte >> 1 == 0xC0 >> 1) {
            return false;
        }
        expected =
            expected > 0 ? expected - 1 : 0U + (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0);
    }
    return expected == 0;
}

char *text_make_plain(char *text)
{
    static const char *const replacements[][2] = {
        {NO_BREAK_SPACE, " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u2212", "-"}};
    char *out = text;

    for (const char *in = text; *in; out++) {
        size_t size = 1;
        char plain = *in;

        for (size_t i = 0; (unsigned char)*in >= 0x80 && i < COUNT_OF(replacements); i++) {
            if (strncmp(in, replacements[i][0], strlen(replacements[i][0])) == 0) {
                size = strlen(replacements[i][0]);
                plain = *replacements[i][1];
            }
        }
        in += size;
        *out = plain;
    }
    *out = '\0';
    return text;
}
