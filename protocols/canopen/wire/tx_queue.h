/* The transmit queue of a node's CAN controller. */
#pragma once

#include "protocols/canopen/wire/frame.h"

#define CO_QUEUE_DEPTH 24

struct co_tx_queue {
    size_t count;
    uint64_t dropped;
    uint32_t clears;     /* so far; tells whether a frame that has left the queue is outdated */
    bool srdo_in_flight; /* a real adapter has one of its SRDO frames, and has not yet sent it */
    struct co_frame frames[CO_QUEUE_DEPTH]; /* oldest first */
};

/* Queues a frame, or counts it as dropped. */
void co_tx_push(struct co_tx_queue *queue, const struct co_frame *frame);

/* The same, but ahead of the others: for a frame that was removed and could not be sent. */
void co_tx_put_back(struct co_tx_queue *queue, const struct co_frame *frame);

void co_tx_clear(struct co_tx_queue *queue);

/* Drops the queued frames with that identifier, before newer process data is queued. */
void co_tx_drop_stale(struct co_tx_queue *queue, uint32_t id);

bool co_tx_holds(const struct co_tx_queue *queue, uint32_t id);

/* The next frame for arbitration, or NULL. */
const struct co_frame *co_tx_next(const struct co_tx_queue *queue);
void co_tx_remove(struct co_tx_queue *queue, const struct co_frame *frame);
