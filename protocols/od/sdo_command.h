/* The command byte of an SDO (CiA 301), which CoE shares. */
#pragma once

#include "protocols/base/basics.h"

enum {
    SDO_SIZE = 8,
    SDO_SEGMENT_DATA = 7
};

enum {
    SDO_SPECIFIER = 0xE0,
    SDO_DOWNLOAD_SEGMENT = 0x00,
    SDO_DOWNLOAD = 0x20,
    SDO_UPLOAD = 0x40, /* request and response */
    SDO_UPLOAD_SEGMENT = 0x60,
    SDO_ABORT = 0x80,
    SDO_SEGMENT_RESPONSE = 0x20,
    SDO_DOWNLOAD_RESPONSE = 0x60,
};

enum {
    SDO_SIZE_INDICATED = 0x01,
    SDO_EXPEDITED = 0x02,
    SDO_COMPLETE_ACCESS = 0x10, /* only in CoE */
    SDO_LAST_SEGMENT = 0x01,
    SDO_TOGGLE = 0x10
};

/* Returns a pointer to the four data bytes. */
static inline uint8_t *sdo_put_header(uint8_t *sdo, unsigned command, unsigned index,
                                      unsigned subindex)
{
    return put_le(put_le(put_le(sdo, command, 1), index, 2), subindex, 1);
}

static inline bool sdo_fits_expedited(size_t size)
{
    return size >= 1 && size <= 4;
}

static inline uint8_t sdo_expedited(unsigned specifier, size_t size)
{
    return (uint8_t)(specifier | (4 - size) << 2 | SDO_EXPEDITED | SDO_SIZE_INDICATED);
}

/* Without a size in the request, the object's size applies. */
static inline size_t sdo_expedited_size(uint8_t command, size_t object_size)
{
    return command & SDO_SIZE_INDICATED ? 4 - ((command >> 2) & 3U) : min_size(object_size, 4);
}

/* The command of an upload segment that answers `request`. */
static inline uint8_t sdo_segment(uint8_t request, size_t size, bool last)
{
    const size_t unused = SDO_SEGMENT_DATA - min_size(size, SDO_SEGMENT_DATA);

    return (uint8_t)((request & SDO_TOGGLE) | unused << 1 | last);
}

static inline size_t sdo_segment_size(uint8_t command)
{
    return SDO_SEGMENT_DATA - ((command >> 1) & 7U);
}
