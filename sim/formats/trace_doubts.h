/* What is played of a trace although it may not be meant. What does not apply is 0 or empty. */
#pragma once

#include "sim/formats/trace_wrap.h"
#include "sim/util/text/phrase.h"

struct line_tally {
    long count, first_line;
};

struct doubtful_cell {
    long line;
    struct phrase text;
};

struct trace_doubts {
    struct phrase played, passed_over; /* columns */
    struct wrap_step wrap;
    struct line_tally skipped, short_rows;
    struct doubtful_cell cut_off;
    struct doubtful_cell assumed_mark; /* its text gives both readings */
    bool scale_contradicts; /* the heading has a position and the scale a speed, or the reverse */
};
