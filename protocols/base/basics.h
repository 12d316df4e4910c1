/* Time, little-endian fields and small helpers that every layer uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "fields must be little-endian");

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)
#define NS_PER_HOUR (3600 * NS_PER_S)
#define TIME_NEVER INT64_MAX

static inline double ns_to_s(int64_t time_ns)
{
    return (double)time_ns / NS_PER_S;
}

static inline int64_t min_i64(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t max_i64(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t clamp_i64(int64_t value, int64_t low, int64_t high)
{
    return min_i64(max_i64(value, low), high);
}

/* Between -bound and bound. */
static inline double clamp_magnitude(double value, double bound)
{
    return value < -bound ? -bound : value > bound ? bound : value;
}

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline uint16_t get_le16(const uint8_t *bytes)
{
    uint16_t value = 0;

    __builtin_memcpy(&value, bytes, sizeof value);
    return value;
}

static inline uint32_t get_le32(const uint8_t *bytes)
{
    uint32_t value = 0;

    __builtin_memcpy(&value, bytes, sizeof value);
    return value;
}

/* Bytes past the eighth are ignored. */
static inline uint64_t get_le(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;

    if (size == 4) { /* a position */
        return get_le32(bytes);
    }
    for (size_t i = 0; i < size && i < 8; i++) {
        value |= (uint64_t)bytes[i] << (8 * i);
    }
    return value;
}

/* Writes the low `size` bytes (at most 8) and returns the place after them. */
static inline uint8_t *put_le(uint8_t *bytes, uint64_t value, size_t size)
{
    if (size == 2 || size == 4) { /* one instruction */
        __builtin_memcpy(bytes, &value, size == 2 ? 2 : 4);
        return bytes + size;
    }
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(value >> (8 * i));
    }
    return bytes + size;
}

static inline unsigned with_bits(unsigned word, unsigned bits, bool set)
{
    return set ? word | bits : word & ~bits;
}

/* Bit 0 is the lowest of the first byte. */
static inline void copy_bits(uint8_t *to, size_t to_bit, const uint8_t *from, size_t from_bit,
                             size_t bits)
{
    for (; bits > 0; bits--, to_bit++, from_bit++) {
        const bool set = (from[from_bit / 8] >> (from_bit % 8)) & 1;

        to[to_bit / 8] = (uint8_t)with_bits(to[to_bit / 8], 1U << (to_bit % 8), set);
    }
}
