/* Follows a master's use of a slave's SII registers, and gives the bytes that it reads. */
#pragma once

#include "sim/commands/replay/ec_returned_frames.h"

struct sii_reader {
    uint8_t registers[16]; /* as written */
    unsigned status;       /* as last read, since the command */
    bool reading, rewritten;
    size_t offset;
};

struct sii_piece {
    size_t offset, size; /* in bytes */
    const uint8_t *bytes;
};

/* For each datagram that the slave has counted. Most give a piece without a size. */
struct sii_piece sii_reader_take(struct sii_reader *reader, const struct ec_datagram *datagram);
