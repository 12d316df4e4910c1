/* One frame of a capture, whatever the file's format. */
#pragma once

#include "protocols/canopen/wire/frame.h"
#include "protocols/ethercat/wire/frame.h"

/* No stamp is further from 0, so the difference of two cannot overflow. */
#define MAX_STAMP_NS ((INT64_C(1) << 62) - 1)

#define BUS_NAME_SIZE 32

enum recorded_kind {
    RECORDED_OTHER,
    RECORDED_ETHERCAT,
    RECORDED_CAN
};

struct recorded_frame {
    enum recorded_kind kind;
    long number; /* of the frame as Wireshark counts, or of the line */
    bool has_stamp;
    bool may_be_delta; /* the format does not say whether stamps count from the frame before */
    int64_t stamp_ns;
    char bus[BUS_NAME_SIZE]; /* in a CAN log: the interface, or the number of the channel */
    struct co_frame can;
    size_t size;
    uint8_t ethernet[EC_MAX_FRAME]; /* without a VLAN tag or UDP */
};

enum read_result {
    READ_FRAME,
    READ_END,
    READ_FAILED
};
