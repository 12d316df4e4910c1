/* Reads and walks a slave's SII as a master does. */
#pragma once

#include "tests/unit/protocols/ethercat/wire.h"

enum {
    SII_SIZE = 2048,
    SII_CATEGORIES = 0x80 /* in bytes */
};

static inline uint64_t sii_read(size_t at, unsigned word)
{
    set(at, 0x0502, 0x0100 | (uint64_t)word << 16, 6);
    return get(at, 0x0508, 8);
}

static inline void sii_read_image(size_t at, uint8_t image[SII_SIZE])
{
    for (unsigned i = 0; i < SII_SIZE; i += 8) {
        put_le(image + i, sii_read(at, i / 2), 8);
    }
}

struct category {
    size_t offset, size; /* of its data, in bytes; both 0 if there is none */
};

static inline struct category sii_category(const uint8_t image[SII_SIZE], unsigned type)
{
    for (size_t at = SII_CATEGORIES; get_le16(image + at) != 0xFFFF;) {
        const struct category category = {at + 4, 2 * (size_t)get_le16(image + at + 2)};

        assert_in_range(category.offset + category.size, 0, SII_SIZE - 2);
        if (get_le16(image + at) == type) {
            return category;
        }
        at = category.offset + category.size;
    }
    return (struct category){0};
}
