/* Checksums. Each continues from `crc`, so data can be passed in parts. */
#pragma once

#include "protocols/base/basics.h"

/* The SII's configuration area: polynomial 07h; start with FFh. */
uint8_t crc8_sii(uint8_t crc, const uint8_t *data, size_t size);

/* CANopen Safety signatures (EN 50325-5): polynomial 1021h; start with 0. */
uint16_t crc16_xmodem(uint16_t crc, const uint8_t *data, size_t size);

/* IEEE 802.3, as zlib computes it; start with 0. */
uint32_t crc32_ieee(uint32_t crc, const uint8_t *data, size_t size);
