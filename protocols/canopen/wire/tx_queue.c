#include "protocols/canopen/wire/tx_queue.h"

#include <string.h>

static const struct co_frame *find(const struct co_tx_queue *queue, uint32_t id)
{
    for (size_t i = 0; i < queue->count; i++) {
        if (queue->frames[i].id == id) {
            return &queue->frames[i];
        }
    }
    return NULL;
}

void co_tx_push(struct co_tx_queue *queue, const struct co_frame *frame)
{
    if (queue->count < CO_QUEUE_DEPTH) {
        queue->frames[queue->count++] = *frame;
    } else {
        queue->dropped++;
    }
}

void co_tx_put_back(struct co_tx_queue *queue, const struct co_frame *frame)
{
    if (queue->count < CO_QUEUE_DEPTH) {
        memmove(queue->frames + 1, queue->frames, queue->count++ * sizeof *frame);
        queue->frames[0] = *frame;
    } else {
        queue->dropped++;
    }
}

void co_tx_clear(struct co_tx_queue *queue)
{
    queue->count = 0;
    queue->clears++;
    queue->srdo_in_flight = false;
}

void co_tx_drop_stale(struct co_tx_queue *queue, uint32_t id)
{
    for (const struct co_frame *stale = NULL; (stale = find(queue, id));) {
        co_tx_remove(queue, stale);
        queue->dropped++;
    }
}

bool co_tx_holds(const struct co_tx_queue *queue, uint32_t id)
{
    return find(queue, id) != NULL;
}

const struct co_frame *co_tx_next(const struct co_tx_queue *queue)
{
    const struct co_frame *best = queue->count > 0 ? queue->frames : NULL;

    /* No later frame may overtake the boot-up message. */
    if (best && best->id >= CO_ID_HEARTBEAT && best->size == 1 && best->data[0] == 0) {
        return best;
    }
    for (size_t i = 1; i < queue->count; i++) {
        best = queue->frames[i].id < best->id ? &queue->frames[i] : best;
    }
    return best;
}

void co_tx_remove(struct co_tx_queue *queue, const struct co_frame *frame)
{
    const size_t at = (size_t)(frame - queue->frames);

    queue->count--;
    memmove(queue->frames + at, queue->frames + at + 1, (queue->count - at) * sizeof *frame);
}
