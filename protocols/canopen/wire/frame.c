#include "protocols/canopen/wire/frame.h"

/* CRC delimiter, acknowledgement, end of frame and interframe space are never stuffed. */
enum {
    TRAILER_BITS = 13,
    CRC_POLYNOMIAL = 0x4599,
    LONGEST_RUN = 5
};

struct bit_stream {
    unsigned bits, run, crc;
    bool level;
};

static void send_bits(struct bit_stream *stream, uint32_t value, unsigned count)
{
    while (count-- > 0) {
        const bool bit = (value >> count) & 1;

        stream->crc = (stream->crc << 1) ^ (bit != ((stream->crc >> 14) & 1) ? CRC_POLYNOMIAL : 0);
        stream->run = bit == stream->level ? stream->run + 1 : 1;
        stream->level = bit;
        stream->bits++;
        if (stream->run == LONGEST_RUN) {
            stream->level = !bit;
            stream->run = 1;
            stream->bits++;
        }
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
    struct bit_stream stream = {.level = true};

    send_bits(&stream, 0, 1);
    if (frame->extended) {
        send_bits(&stream, co_frame_arbitration_field(frame), 32);
    } else {
        send_bits(&stream, co_frame_arbitration_field(frame) >> 20, 12);
    }
    send_bits(&stream, frame->size, 6);
    for (size_t i = 0; i < frame->size && !frame->remote; i++) {
        send_bits(&stream, frame->data[i], 8);
    }
    send_bits(&stream, stream.crc, 15);
    return stream.bits + TRAILER_BITS;
}
