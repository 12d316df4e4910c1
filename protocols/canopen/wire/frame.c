#include "protocols/canopen/wire/frame.h"

/* CRC delimiter, acknowledgement, end of frame and interframe space are never stuffed. */
enum {
    TRAILER_BITS = 13,
    CRC_BITS = 15
};

__extension__ typedef unsigned __int128 bit_stream; /* the latest bit is the lowest */

/* With the polynomial 4599h. */
static unsigned crc_of(bit_stream stream, unsigned count)
{
    static const uint16_t by_nibble[] = {0x0000, 0x4599, 0x4EAB, 0x0B32, 0x58CF, 0x1D56,
                                         0x1664, 0x53FD, 0x7407, 0x319E, 0x3AAC, 0x7F35,
                                         0x2CC8, 0x6951, 0x6263, 0x27FA};
    unsigned crc = 0;

    /* Zeros before the start do not change it. */
    for (unsigned left = (count + 3) / 4 * 4; left > 0; left -= 4) {
        crc = (crc << 4 & 0x7FFF) ^ by_nibble[(crc >> 11 ^ (unsigned)(stream >> (left - 4))) & 15];
    }
    return crc;
}

/* A stuff bit follows five equal bits, and counts as the first of the next run. */
static unsigned count_stuff_bits(bit_stream stream, unsigned count)
{
    for (unsigned stuffed = 0;; stuffed++) {
        const bit_stream repeats = ~(stream ^ stream >> 1) & (((bit_stream)1 << (count - 1)) - 1);
        const bit_stream ends = repeats & repeats >> 1 & repeats >> 2 & repeats >> 3;

        if (ends == 0) {
            return stuffed;
        }
        count = ends >> 64 ? 128U - (unsigned)__builtin_clzll((uint64_t)(ends >> 64))
                           : 64U - (unsigned)__builtin_clzll((uint64_t)ends);
        stream ^= (bit_stream)1 << (count - 1);
    }
}

/* The arbitration field, left-aligned. */
uint32_t co_frame_arbitration_field(const struct co_frame *frame)
{
    if (frame->extended) {
        return (frame->id >> 18) << 21 | 3U << 19 | (frame->id & 0x3FFFF) << 1 | frame->remote;
    }
    return frame->id << 21 | (uint32_t)frame->remote << 20;
}

unsigned co_frame_bits(const struct co_frame *frame)
{
    const unsigned arbitration_bits = frame->extended ? 32 : 12;
    bit_stream stream = co_frame_arbitration_field(frame) >> (32 - arbitration_bits);
    unsigned count = 1 + arbitration_bits + 6; /* with the start bit and the control field */

    stream = stream << 6 | (frame->size & 0x3F);
    for (size_t i = 0; i < frame->size && !frame->remote; i++, count += 8) {
        stream = stream << 8 | frame->data[i];
    }
    stream = stream << CRC_BITS | crc_of(stream, count);
    count += CRC_BITS;
    return count + count_stuff_bits(stream, count) + TRAILER_BITS;
}
