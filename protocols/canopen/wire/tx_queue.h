/* The transmit queue of a node's CAN controller. */
#pragma once

#include "protocols/canopen/wire/frame.h"

#define CO_QUEUE_DEPTH 24

struct co_tx_queue {
    size_t count;
    uint64_t dropped;
    struct co_frame frames[CO_QUEUE_DEPTH]; /* oldest first */
};

/* Queues a frame, or counts it as dropped. */
void co_tx_push(struct co_tx_queue *queue, const struct co_frame *frame);

/* Drops the queued frames with that identifier, before newer process data is queued. */
void co_tx_drop_stale(struct co_tx_queue *queue, uint32_t id);

bool co_tx_holds(const struct co_tx_queue *queue, uint32_t id);

/* The next frame for arbitration, or NULL. */
const struct co_frame *co_tx_next(const struct co_tx_queue *queue);
void co_tx_remove(struct co_tx_queue *queue, const struct co_frame *frame);
