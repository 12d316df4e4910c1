/* Lists of buffers, as readv and sendmsg take them. */
#pragma once

#include <string.h>
#include <sys/uio.h>

#include "protocols/base/basics.h"

static inline size_t vector_size(const struct iovec *parts, size_t count)
{
    size_t size = 0;

    for (size_t i = 0; i < count; i++) {
        size += parts[i].iov_len;
    }
    return size;
}

/* The rest of the part that holds the byte at `offset`; empty at the end. */
static inline struct iovec vector_at(const struct iovec *parts, size_t count, size_t offset)
{
    for (size_t i = 0; i < count; offset -= parts[i++].iov_len) {
        if (offset < parts[i].iov_len) {
            return (struct iovec){(char *)parts[i].iov_base + offset, parts[i].iov_len - offset};
        }
    }
    return (struct iovec){0};
}

/* Returns how many bytes had room. */
static inline size_t vector_fill(const struct iovec *parts, size_t count, const void *bytes,
                                 size_t size)
{
    size_t done = 0;

    for (struct iovec part; done < size && (part = vector_at(parts, count, done)).iov_len > 0;) {
        const size_t step = min_size(part.iov_len, size - done);

        memcpy(part.iov_base, (const char *)bytes + done, step);
        done += step;
    }
    return done;
}

static inline void vector_gather(const struct iovec *parts, size_t count, void *bytes)
{
    size_t done = 0;

    for (struct iovec part; (part = vector_at(parts, count, done)).iov_len > 0;) {
        memcpy((char *)bytes + done, part.iov_base, part.iov_len);
        done += part.iov_len;
    }
}
