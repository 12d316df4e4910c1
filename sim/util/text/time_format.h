/* A time in the unit that suits it, as in "12.5 ms". */
#pragma once

#include "protocols/base/basics.h"

#define TIME_TEXT_SIZE 32

/* Each returns `text`. */
const char *format_time(int64_t time_ns, char text[TIME_TEXT_SIZE]);
const char *format_seconds(double time_s, char text[TIME_TEXT_SIZE]);
