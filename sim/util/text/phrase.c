#include "sim/util/text/phrase.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

struct phrase phrase_of(const char *format, ...)
{
    struct phrase phrase;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

struct phrase format_time(int64_t time_ns)
{
    if (time_ns >= NS_PER_S) {
        return phrase_of("%.6g s", ns_to_s(time_ns));
    }
    return time_ns > 0 && time_ns < NS_PER_MS ? phrase_of("%.4g us", (double)time_ns / NS_PER_US)
                                              : phrase_of("%.4g ms", (double)time_ns / NS_PER_MS);
}

struct phrase format_seconds(double time_s)
{
    return format_time(llround(time_s * NS_PER_S));
}
