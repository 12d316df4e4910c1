/* What the user says about a trace, with the keys of the step `play`. */
#pragma once

#include "sim/util/text/quantity.h"

/* What is NULL or 0 is not given. */
struct trace_options {
    const char *column, *time; /* a heading, or a number from 1 */
    const char *channel;
    struct scale scale;
    const char *scale_text;
    long double time_scale_s, period_s, modulo_rev;
    char decimal_mark;
};
