/* Reads what candump writes: its log files, and its screen with any kind of time stamp or none. */
#pragma once

#include "sim/formats/log_line.h"

/* Starts zeroed. */
struct candump {
    uint8_t sizes[CO_MAX_ID + 1]; /* of each identifier's latest frame */
};

/* `is_unfinished`: the file ends within this line. */
enum log_line candump_read_line(struct candump *log, char *line, bool is_unfinished,
                                struct recorded_frame *frame);
