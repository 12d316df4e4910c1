/* Reads the CAN frames of Vector's binary logs (.blf). */
#pragma once

#include "sim/formats/blf_stream.h"
#include "sim/formats/recorded_frame.h"

/* Zero it, and open `stream`. */
struct vector_blf {
    struct blf_stream stream;
    long count; /* of frames */
};

enum read_result vector_blf_next(struct vector_blf *blf, struct recorded_frame *frame,
                                 struct problem *problem);
