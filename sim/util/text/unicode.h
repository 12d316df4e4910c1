/* Checks and simplifies UTF-8 text. */
#pragma once

#include "protocols/base/basics.h"

#define NO_BREAK_SPACE "\xC2\xA0"

bool is_utf8(const char *text);

/* Replaces, in place, the typesetter's spaces and minus sign that come with copied numbers. */
char *text_make_plain(char *text);
