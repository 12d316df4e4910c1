#include "sim/util/text/time_format.h"

#include <math.h>
#include <stdio.h>

const char *format_time(int64_t time_ns, char text[TIME_TEXT_SIZE])
{
    const bool in_s = time_ns >= NS_PER_S;
    const bool in_us = time_ns > 0 && time_ns < NS_PER_MS;

    snprintf(text, TIME_TEXT_SIZE, "%.*g %s", in_s ? 6 : 4,
             (double)time_ns / (double)(in_s    ? NS_PER_S
                                        : in_us ? NS_PER_US
                                                : NS_PER_MS),
             in_s    ? "s"
             : in_us ? "us"
                     : "ms");
    return text;
}

const char *format_seconds(double time_s, char text[TIME_TEXT_SIZE])
{
    return format_time(llround(time_s * NS_PER_S), text);
}
