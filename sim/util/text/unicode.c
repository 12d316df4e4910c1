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

static size_t utf8_size(int64_t code)
{
    return 1U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
}

char *utf8_put(char *out, int64_t code)
{
    static const uint8_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    const size_t size = utf8_size(code);

    if (code <= 0 || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
        return NULL;
    }
    for (size_t i = size - 1; i > 0; i--, code >>= 6) {
        out[i] = (char)(0x80 | (code & 0x3F));
    }
    out[0] = (char)(leads[size] | code);
    return out + size;
}

int64_t utf16_join(int64_t first, int64_t second)
{
    return second >> 10 == 0xDC00 >> 10 ? 0x10000 + ((first & 0x3FF) << 10 | (second & 0x3FF)) : 0;
}

/* It is Latin-1, but for 80h to 9Fh. */
static int64_t windows_1252_code(char character)
{
    static const uint16_t codes[32] = {
        0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178};
    const uint8_t byte = (uint8_t)character;

    return byte >= 0x80 && byte < 0xA0 ? codes[byte - 0x80] : byte;
}

bool windows_1252_to_utf8(char *text)
{
    size_t length = 0;
    size_t size = 0;

    for (; text[length]; length++) {
        size += utf8_size(windows_1252_code(text[length]));
    }
    text[size] = '\0';
    while (length > 0) {
        const int64_t code = windows_1252_code(text[--length]);

        size -= utf8_size(code);
        if (!utf8_put(text + size, code)) {
            return false;
        }
    }
    return true;
}

char *text_make_plain(char *text)
{
    static const char *const twins[][2] = {
        {NO_BREAK_SPACE, " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u2212", "-"}};
    char *out = text;

    for (const char *in = text; *in; out++) {
        size_t size = 1;
        char plain = *in;

        for (size_t i = 0; (unsigned char)*in >= 0x80 && i < COUNT_OF(twins); i++) {
            if (strncmp(in, twins[i][0], strlen(twins[i][0])) == 0) {
                size = strlen(twins[i][0]);
                plain = *twins[i][1];
            }
        }
        in += size;
        *out = plain;
    }
    *out = '\0';
    return text;
}
