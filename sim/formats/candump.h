/* Reads what candump writes: its log files, and its screen with any kind of time stamp or none. */
#pragma once

#include "sim/formats/recorded_frame.h"
#include "sim/util/text/text_file.h"

#define CANDUMP_MAX_LINE 4096

/* Zero it, set `wanted`, and open `text` with that limit. */
struct candump {
    struct text_file text;
    const char *wanted;           /* the interface to read; NULL if there must be only one */
    char interface[32];           /* of the first frame */
    uint8_t sizes[CO_MAX_ID + 1]; /* of each identifier's latest frame */
};

enum read_result candump_next(struct candump *log, struct recorded_frame *frame,
                              struct problem *problem);
