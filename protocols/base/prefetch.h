/* The state of a long line does not fit into the processor's cache. So a loop over the devices asks
 * for the next one's state while it works on this one's. */
#pragma once

#include <stddef.h>

enum {
    CACHE_LINE = 64
};

/* To follow a pointer that has not arrived would stall the processor, so there are two steps. */
enum prefetch_step {
    PREFETCH_OBJECT,
    PREFETCH_ITS_PARTS /* those that it points to */
};

static inline void prefetch(const void *start, size_t size)
{
    for (size_t at = 0; at < size; at += CACHE_LINE) {
        __builtin_prefetch((const char *)start + at);
    }
    __builtin_prefetch((const char *)start + size - 1);
}

/* From one member of an object up to another. */
static inline void prefetch_range(const void *start, const void *end)
{
    prefetch(start, (size_t)((const char *)end - (const char *)start));
}
