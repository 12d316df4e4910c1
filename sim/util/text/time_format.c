#include "sim/util/text/time_format.h"

#include <math.h>
#include <stdio.h>

const char *format_time(int64_t time_ns, char text[TIME_TEXT_SIZE])
{
    if (time_ns >= NS_PER_S) {
        snprintf(text, TIME_TEXT_SIZE, "%.6g s", ns_to_s(time_ns));
    } else if (time_ns > 0 && time_ns < NS_PER_MS) {
        snprintf(text, TIME_TEXT_SIZE, "%.4g us", (double)time_ns / NS_PER_US);
    } else {
        snprintf(text, TIME_TEXT_SIZE, "%.4g ms", (double)time_ns / NS_PER_MS);
    }
    return text;
}

const char *format_seconds(double time_s, char text[TIME_TEXT_SIZE])
{
    return format_time(llround(time_s * NS_PER_S), text);
}
