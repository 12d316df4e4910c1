/* Characters, without iconv: a small system lacks its modules for UTF-16 and Windows-1252. */
#pragma once

#include "protocols/base/basics.h"

#define UTF8_LONGEST 4
#define NO_BREAK_SPACE "\xC2\xA0"

bool is_utf8(const char *text);

/* Returns the place after the character; or NULL if no character has that code, or it is 0. */
char *utf8_put(char *out, int64_t code);

static inline bool utf16_starts_pair(int64_t unit)
{
    return unit >> 10 == 0xD800 >> 10;
}

/* The code of a surrogate pair, or 0 if `second` does not end one. */
int64_t utf16_join(int64_t first, int64_t second);

/* In place; the text may grow to three times its length. False for a byte that has no character. */
bool windows_1252_to_utf8(char *text);

/* Replaces, in place, the typesetter's spaces and minus sign that come with copied numbers. */
char *text_make_plain(char *text);
