/* Choices that are read from bytes: a fuzzer's input, or seeded noise. After the end all are 0. */
#pragma once

#include <string.h>

#include "protocols/base/random.h"

struct dice {
    const uint8_t *bytes;
    size_t left;
};

#define DICE_PICK(dice, array) ((array)[dice_below(dice, COUNT_OF(array))])

static inline struct dice dice_from_seed(uint64_t seed, uint8_t *room, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        room[i] = (uint8_t)random_bits(seed, i);
    }
    return (struct dice){room, size};
}

static inline void dice_fill(struct dice *dice, uint8_t *bytes, size_t size)
{
    const size_t taken = min_size(size, dice->left);

    memcpy(bytes, dice->bytes, taken);
    memset(bytes + taken, 0, size - taken);
    dice->bytes += taken;
    dice->left -= taken;
}

/* Of up to 8 bytes. */
static inline uint64_t dice_bits(struct dice *dice, size_t size)
{
    uint8_t bytes[8];

    dice_fill(dice, bytes, size);
    return get_le(bytes, size);
}

/* The limit is at most 65536. */
static inline unsigned dice_below(struct dice *dice, size_t limit)
{
    return limit > 0 ? (unsigned)(dice_bits(dice, limit > 256 ? 2 : 1) % limit) : 0;
}

/* From 0 to 1, and as often about a thousandth as about a half. */
static inline double dice_share(struct dice *dice)
{
    const double mantissa = dice_below(dice, 256) / 255.0;

    return mantissa / (1 << dice_below(dice, 16));
}

static inline int64_t dice_time(struct dice *dice, int64_t longest_ns)
{
    return (int64_t)(dice_share(dice) * (double)longest_ns);
}
