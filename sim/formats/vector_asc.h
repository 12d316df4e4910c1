/* Reads Vector's ASCII logs (.asc), as CANoe, CANalyzer and many other tools write them. */
#pragma once

#include "sim/formats/log_line.h"

/* Starts zeroed. */
struct vector_asc {
    bool is_decimal;  /* "base dec" */
    bool is_relative; /* each time counts from the event before */
    int64_t time_ns;  /* of the latest event */
};

enum log_line vector_asc_read_line(struct vector_asc *asc, char *line,
                                   struct recorded_frame *frame);
