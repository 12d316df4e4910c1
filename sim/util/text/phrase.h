/* Short texts that are returned by value, so that a call can be an argument. */
#pragma once

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

/* The `text` of a call's result lasts only to the end of its statement. */
struct phrase {
    char text[120];
};

/* What does not fit is cut off. */
PRINTF_LIKE(1) struct phrase phrase_of(const char *format, ...);

/* A time in the unit that suits it, as in "12.5 ms". */
struct phrase format_time(int64_t time_ns);
struct phrase format_seconds(double time_s);
