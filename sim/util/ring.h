/* A bounded queue from one thread to one other. Neither waits; overflows are counted. */
#pragma once

#include <stdatomic.h>
#include <string.h>

#include "protocols/base/basics.h"

struct ring {
    void *items; /* the owner's array */
    size_t item_size, capacity;
    atomic_size_t pushed, popped, dropped;
};

#define RING_OVER(array)                                                                           \
    (struct ring)                                                                                  \
    {                                                                                              \
        .items = (array), .item_size = sizeof(__typeof__((array)[0])), .capacity = COUNT_OF(array) \
    }

static inline void *ring_slot(const struct ring *ring, size_t number)
{
    return (char *)ring->items + number % ring->capacity * ring->item_size;
}

/* For the thread that pushes. */
static inline size_t ring_room(struct ring *ring)
{
    return ring->capacity - (atomic_load(&ring->pushed) - atomic_load(&ring->popped));
}

static inline void ring_push(struct ring *ring, const void *item)
{
    const size_t pushed = atomic_load(&ring->pushed);

    if (ring_room(ring) == 0) {
        atomic_fetch_add(&ring->dropped, 1);
        return;
    }
    memcpy(ring_slot(ring, pushed), item, ring->item_size);
    atomic_store(&ring->pushed, pushed + 1);
}

static inline bool ring_pop(struct ring *ring, void *item)
{
    const size_t popped = atomic_load(&ring->popped);

    if (popped == atomic_load(&ring->pushed)) {
        return false;
    }
    memcpy(item, ring_slot(ring, popped), ring->item_size);
    atomic_store(&ring->popped, popped + 1);
    return true;
}
