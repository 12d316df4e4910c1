#include "protocols/ethercat/esc/fmmu.h"

#include <string.h>

#include "protocols/ethercat/esc/memory_access.h"
#include "protocols/ethercat/esc/sync_manager.h"
#include "protocols/ethercat/wire/frame.h"

/* The bits that an FMMU and a datagram have in common. */
struct overlap {
    size_t data_bit, bits;
    unsigned address, physical_bit; /* the first byte, and the bit within it */
    size_t size;
};

static bool find_overlap(const struct esc_fmmu *fmmu, const struct esc_logical *area,
                         struct overlap *overlap)
{
    const uint64_t area_bit = 8 * (uint64_t)area->address;
    const uint64_t first = fmmu->first_bit > area_bit ? fmmu->first_bit : area_bit;
    const uint64_t end = min_size(fmmu->end_bit, area_bit + 8 * area->size);

    if (first >= end) {
        return false;
    }

    const uint64_t physical_bit = fmmu->physical_bit + first - fmmu->first_bit;

    overlap->data_bit = first - area_bit;
    overlap->bits = end - first;
    overlap->address = (unsigned)(physical_bit / 8);
    overlap->physical_bit = physical_bit % 8;
    overlap->size = (overlap->physical_bit + overlap->bits + 7) / 8;
    return true;
}

static bool is_whole_bytes(const struct overlap *overlap)
{
    return (overlap->data_bit | overlap->bits | overlap->physical_bit) % 8 == 0;
}

static bool read_overlap(struct esc *esc, const struct overlap *part, uint8_t *data, int64_t now_ns)
{
    uint8_t bytes[EC_MAX_FRAME];

    if (is_whole_bytes(part)) {
        uint8_t *into = data + part->data_bit / 8;

        return esc_sm_read_inputs(
                   esc, &(struct esc_access){part->address, part->size, NULL, now_ns}, into) ||
               esc_read(esc, part->address, into, part->size, now_ns);
    }
    /* Bits that cannot be read keep their value from the frame. */
    memset(bytes, 0, part->size);
    copy_bits(bytes, part->physical_bit, data, part->data_bit, part->bits);

    const bool reached = esc_read(esc, part->address, bytes, part->size, now_ns);

    copy_bits(data, part->data_bit, bytes, part->physical_bit, part->bits);
    return reached;
}

static bool write_overlap(struct esc *esc, const struct overlap *part, const uint8_t *data,
                          int64_t now_ns)
{
    uint8_t bytes[EC_MAX_FRAME];

    if (part->address >= esc->variant.ram_end) {
        return false;
    }
    if (is_whole_bytes(part)) {
        return esc_write(esc, part->address, data + part->data_bit / 8, part->size, now_ns);
    }
    memset(bytes, 0, part->size);
    memcpy(bytes, (part->address < esc->variant.ram_start ? esc->memory : esc->ram) + part->address,
           min_size(part->size, esc->variant.ram_end - part->address));
    copy_bits(bytes, part->physical_bit, data, part->data_bit, part->bits);
    return esc_write(esc, part->address, bytes, part->size, now_ns);
}

__attribute__((flatten)) bool esc_fmmu_read_logical(struct esc *esc, const struct esc_logical *area,
                                                    uint8_t *data)
{
    struct overlap part;
    bool reached = false;

    for (unsigned left = esc->reading_fmmus; left != 0; left &= left - 1) {
        if (find_overlap(&esc->fmmus[__builtin_ctz(left)], area, &part)) {
            reached |= read_overlap(esc, &part, data, area->now_ns);
        }
    }
    return reached;
}

bool esc_fmmu_write_logical(struct esc *esc, const struct esc_logical *area, const uint8_t *data)
{
    struct overlap part;
    bool reached = false;

    for (unsigned left = esc->writing_fmmus; left != 0; left &= left - 1) {
        if (find_overlap(&esc->fmmus[__builtin_ctz(left)], area, &part)) {
            reached |= write_overlap(esc, &part, data, area->now_ns);
        }
    }
    return reached;
}
