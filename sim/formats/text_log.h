/* Reads a CAN log in text. Its first header or frame tells whether candump, PEAK or Vector. */
#pragma once

#include "sim/formats/candump.h"
#include "sim/formats/peak_trc.h"
#include "sim/formats/vector_asc.h"
#include "sim/util/text/text_file.h"

#define MAX_LOG_LINE 65536

enum log_format {
    LOG_UNKNOWN,
    LOG_CANDUMP,
    LOG_PEAK_TRC,
    LOG_VECTOR_ASC
};

/* Zero it, and open `text` with that limit. */
struct text_log {
    struct text_file text;
    enum log_format format;
    struct candump candump;
    struct peak_trc trc;
    struct vector_asc asc;
};

enum read_result text_log_next(struct text_log *log, struct recorded_frame *frame,
                               struct problem *problem);
