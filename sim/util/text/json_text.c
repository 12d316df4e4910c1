#include "sim/util/text/json_text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

enum {
    LONGEST_TEXT = 4096
};

/* The size of the character that starts there, if both JSON and XML can carry it; or 0. */
static size_t valid_size(const uint8_t *at)
{
    static const uint32_t least[] = {0, 0, 0xA0, 0x800, 0x10000};
    const size_t size = *at >= 0xF0 ? 4 : *at >= 0xE0 ? 3 : 2;
    uint32_t code = *at & (0xFFU >> (size + 1));

    if (*at < 0xC0 || *at >= 0xF8) {
        return (*at >= ' ' && *at < 0x7F) || *at == '\t';
    }
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (at[i] & 0x3F);
    }
    return code < least[size] || code > 0x10FFFF || code >> 11 == 0xD800 >> 11 ||
                   code >> 1 == 0xFFFE >> 1
               ? 0
               : size;
}

json_t *json_printf(const char *format, ...)
{
    char text[LONGEST_TEXT];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *at = text; *at;) {
        const size_t size = valid_size((const uint8_t *)at);

        *at = size > 0 ? *at : '?';
        at += size > 0 ? size : 1;
    }
    return json_string(text);
}

json_t *json_text(const char *text)
{
    return json_printf("%s", text);
}

json_t *json_real_if(bool known, double number)
{
    return known && isfinite(number) ? json_real(number) : json_null();
}
