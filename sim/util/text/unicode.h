/* Checks and simplifies UTF-8 text. */
#pragma once

#include "protocols/base/basics.h"

#define NO_BREAK_SPACE "\xC2\xA0"

bool is_utf8(const char *text);

/* Replaces, in place, the typographic spaces and minus sign of copied numbers. */
char *text_make_plain(char *text);
