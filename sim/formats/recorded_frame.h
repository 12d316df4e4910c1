/* One frame of a capture, whatever the file's format. */
#pragma once

#include "protocols/canopen/wire/frame.h"
#include "protocols/ethercat/wire/frame.h"

enum recorded_kind {
    RECORDED_OTHER,
    RECORDED_ETHERCAT,
    RECORDED_CAN
};

struct recorded_frame {
    enum recorded_kind kind;
    long number; /* of the frame as Wireshark counts, or of the line */
    bool has_stamp;
    int64_t stamp_ns;
    struct co_frame can;
    size_t size;
    uint8_t ethernet[EC_MAX_FRAME]; /* without a VLAN tag or UDP */
};

enum read_result {
    READ_FRAME,
    READ_END,
    READ_FAILED
};
