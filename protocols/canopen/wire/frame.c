#include "protocols/canopen/wire/frame.h"

/* CRC delimiter, acknowledgement, end of frame and interframe space are never stuffed. */
enum {
    TRAILER_BITS = 13,
    CRC_BITS = 15
};

/* A frame's bits so far. */
struct bit_stream {
    unsigned crc, stuffed;
    uint64_t tail;      /* the latest bit is the lowest */
    unsigned tail_bits; /* those that a run can continue */
};

/* With the polynomial 4599h. Zeros before the start do not change it. */
static void add_to_crc(struct bit_stream *stream, uint64_t bits, unsigned count)
{
    static const uint16_t by_nibble[] = {0x0000, 0x4599, 0x4EAB, 0x0B32, 0x58CF, 0x1D56,
                                         0x1664, 0x53FD, 0x7407, 0x319E, 0x3AAC, 0x7F35,
                                         0x2CC8, 0x6951, 0x6263, 0x27FA};

    for (unsigned left = (count + 3) / 4 * 4; left > 0; left -= 4) {
        stream->crc = (stream->crc << 4) ^ by_nibble[(stream->crc >> 11 ^ bits >> (left - 4)) & 15];
    }
}

/* A stuff bit follows five equal bits, and counts as the first of the next run. */
static void add_stuff_bits(struct bit_stream *stream, uint64_t bits, unsigned count)
{
    bits |= stream->tail << count;
    count += stream->tail_bits;
    for (;; stream->stuffed++) {
        const uint64_t repeats = ~(bits ^ bits >> 1) & ((UINT64_C(1) << (count - 1)) - 1);
        const uint64_t threes = repeats & repeats >> 1;
        const uint64_t ends = threes & threes >> 2;

        if (ends == 0) {
            break;
        }
        count = 64U - (unsigned)__builtin_clzll(ends);
        bits ^= UINT64_C(1) << (count - 1);
    }
    stream->tail = bits;
    stream->tail_bits = count < 4 ? count : 4;
}

/* The arbitration field, left-aligned. */
uint32_t co_frame_arbitration_field(const struct co_frame *frame)
{
    if (frame->extended) {
        return (frame->id >> 18) << 21 | 3U << 19 | (frame->id & 0x3FFFF) << 1 | frame->remote;
    }
    return frame->id << 21 | (uint32_t)frame->remote << 20;
}

__attribute__((flatten)) unsigned co_frame_bits(const struct co_frame *frame)
{
    const unsigned arbitration_bits = frame->extended ? 32 : 12;
    const unsigned header_bits = 1 + arbitration_bits + 6; /* with start bit and control field */
    const unsigned size = frame->remote ? 0 : frame->size;
    const uint64_t arbitration = co_frame_arbitration_field(frame) >> (32 - arbitration_bits);
    const uint64_t header = arbitration << 6 | (frame->size & 0x3F);
    struct bit_stream stream = {0};

    add_to_crc(&stream, header, header_bits);
    add_stuff_bits(&stream, header, header_bits);
    for (unsigned at = 0; at < size; at += 4) {
        const unsigned count = size - at < 4 ? 8 * (size - at) : 32;
        const uint64_t bits = __builtin_bswap32(get_le32(frame->data + at)) >> (32 - count);

        add_to_crc(&stream, bits, count);
        add_stuff_bits(&stream, bits, count);
    }
    add_stuff_bits(&stream, stream.crc & 0x7FFF, CRC_BITS);
    return header_bits + 8 * size + CRC_BITS + stream.stuffed + TRAILER_BITS;
}
