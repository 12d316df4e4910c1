/* A classic CAN frame, and the time that it takes on the wire. */
#pragma once

#include "protocols/base/basics.h"

enum {
    CO_MAX_DATA = 8,
    CO_MAX_ID = 0x7FF,
    CO_MAX_EXTENDED_ID = 0x1FFFFFFF,
    CO_MAX_NODE = 127
};

/* The predefined identifiers; most add the node-ID. */
enum co_function {
    CO_ID_NMT = 0x000,
    CO_ID_SYNC = 0x080,
    CO_ID_EMCY = 0x080,
    CO_ID_TPDO1 = 0x180,
    CO_ID_SDO_RESPONSE = 0x580,
    CO_ID_SDO_REQUEST = 0x600,
    CO_ID_HEARTBEAT = 0x700,
    CO_ID_LSS_RESPONSE = 0x7E4,
    CO_ID_LSS_REQUEST = 0x7E5,
};

struct co_frame {
    uint32_t id;
    bool extended, remote;
    uint8_t size; /* 0..8; a remote frame has no data */
    uint8_t data[CO_MAX_DATA];
    uint8_t client; /* the port's number for the sender; not on the wire */
};

/* The standard bit rates in ascending order, or 0 for an unknown code. */
static inline uint32_t co_standard_bitrate(unsigned code)
{
    static const uint32_t kilobits[] = {10, 20, 50, 100, 125, 250, 500, 800, 1000};

    return code < COUNT_OF(kilobits) ? 1000 * kilobits[code] : 0;
}

static inline bool co_frames_equal(const struct co_frame *a, const struct co_frame *b)
{
    return a->id == b->id && a->size == b->size &&
           get_le(a->data, a->size) == get_le(b->data, b->size);
}

/* Includes stuff bits and the interframe space. */
unsigned co_frame_bits(const struct co_frame *frame);

static inline int64_t co_frame_duration_ns(const struct co_frame *frame, uint32_t bitrate)
{
    return co_frame_bits(frame) * NS_PER_S / bitrate;
}

/* The lower number wins the arbitration. */
uint32_t co_frame_arbitration_field(const struct co_frame *frame);
