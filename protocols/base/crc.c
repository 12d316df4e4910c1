#include "protocols/base/crc.h"

static unsigned crc_msb_first(unsigned crc, unsigned polynomial, unsigned width,
                              const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        crc ^= (unsigned)data[i] << (width - 8);
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc << 1) ^ ((crc >> (width - 1)) & 1 ? polynomial : 0);
        }
    }
    return crc;
}

uint8_t crc8_sii(uint8_t crc, const uint8_t *data, size_t size)
{
    return (uint8_t)crc_msb_first(crc, 0x07, 8, data, size);
}

uint16_t crc16_xmodem(uint16_t crc, const uint8_t *data, size_t size)
{
    return (uint16_t)crc_msb_first(crc, 0x1021, 16, data, size);
}

uint32_t crc32_ieee(uint32_t crc, const uint8_t *data, size_t size)
{
    crc = ~crc;
    for (size_t i = 0; i < size; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ (crc & 1 ? 0xEDB88320U : 0);
        }
    }
    return ~crc;
}
