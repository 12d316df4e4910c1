/* Reads PEAK's trace files (.trc) of the versions 1.0 to 3.0, as PCAN-View writes them. */
#pragma once

#include "sim/formats/log_line.h"

/* Starts zeroed. */
struct peak_trc {
    char columns[24]; /* the letters of $COLUMNS; empty if the file has not named them */
};

enum log_line peak_trc_read_line(struct peak_trc *trc, char *line, struct recorded_frame *frame);
