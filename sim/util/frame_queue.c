#include "sim/util/frame_queue.h"

/* These two return the place after the bytes. */
static size_t copy_in(struct frame_queue *queue, size_t place, const void *from, size_t size)
{
    const size_t first = min_size(size, FRAME_QUEUE_BYTES - place % FRAME_QUEUE_BYTES);

    memcpy(queue->bytes + place % FRAME_QUEUE_BYTES, from, first);
    memcpy(queue->bytes, (const uint8_t *)from + first, size - first);
    return place + size;
}

static size_t copy_out(const struct frame_queue *queue, size_t place, void *to, size_t size)
{
    const size_t first = min_size(size, FRAME_QUEUE_BYTES - place % FRAME_QUEUE_BYTES);

    memcpy(to, queue->bytes + place % FRAME_QUEUE_BYTES, first);
    memcpy((uint8_t *)to + first, queue->bytes, size - first);
    return place + size;
}

void frame_queue_push(struct frame_queue *queue, const struct queued_frame *head,
                      const uint8_t *frame)
{
    if (!frame_queue_has_room(queue, head)) {
        atomic_fetch_add(&queue->dropped, 1);
        return;
    }

    const size_t place = copy_in(queue, atomic_load(&queue->pushed), head, sizeof *head);

    atomic_store(&queue->pushed, copy_in(queue, place, frame, head->size));
}

bool frame_queue_pop(struct frame_queue *queue, struct queued_frame *head,
                     uint8_t frame[FRAME_QUEUE_LARGEST_FRAME])
{
    if (frame_queue_used(queue) == 0) {
        return false;
    }

    const size_t place = copy_out(queue, atomic_load(&queue->popped), head, sizeof *head);

    atomic_store(&queue->popped, copy_out(queue, place, frame, head->size));
    return true;
}
