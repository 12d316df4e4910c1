/* A bounded queue of frames of any size, from one thread to one other. Like a ring, it never waits
 * and counts what does not fit; but a short frame takes little room. */
#pragma once

#include "protocols/ethercat/wire/frame.h"
#include "sim/util/ring.h"

/* Half a second of 62.5 us cycles with 100 bytes each way. */
#define FRAME_QUEUE_BYTES (2 << 20)
#define FRAME_QUEUE_LARGEST_FRAME (EC_MAX_FRAME + 1)

struct queued_frame {
    int64_t time_ns;
    uint32_t size;          /* at most FRAME_QUEUE_LARGEST_FRAME */
    uint32_t stream_number; /* for the owner's use */
};

/* Starts zeroed. */
struct frame_queue {
    atomic_size_t pushed, popped; /* in bytes */
    atomic_size_t dropped;        /* in frames */
    uint8_t bytes[FRAME_QUEUE_BYTES];
};

static inline size_t frame_queue_used(struct frame_queue *queue)
{
    return atomic_load(&queue->pushed) - atomic_load(&queue->popped);
}

static inline bool frame_queue_has_room(struct frame_queue *queue, const struct queued_frame *head)
{
    return frame_queue_used(queue) + sizeof *head + head->size <= FRAME_QUEUE_BYTES;
}

void frame_queue_push(struct frame_queue *queue, const struct queued_frame *head,
                      const uint8_t *frame);
bool frame_queue_pop(struct frame_queue *queue, struct queued_frame *head,
                     uint8_t frame[FRAME_QUEUE_LARGEST_FRAME]);
