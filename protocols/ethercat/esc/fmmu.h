/* FMMUs: they map the logical process image onto a controller's memory, down to single bits. */
#pragma once

#include "protocols/ethercat/esc/esc.h"

/* The data of a logical datagram. */
struct esc_logical {
    uint32_t address;
    size_t size;
    int64_t now_ns;
};

/* Both return whether any mapped bit was accessible. */
bool esc_fmmu_read_logical(struct esc *esc, const struct esc_logical *area, uint8_t *data);
bool esc_fmmu_write_logical(struct esc *esc, const struct esc_logical *area, const uint8_t *data);
