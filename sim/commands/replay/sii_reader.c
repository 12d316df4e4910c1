#include "sim/commands/replay/sii_reader.h"

#include <string.h>

#include "protocols/ethercat/wire/registers.h"

enum {
    READS_EIGHT_BYTES = 0x0040,
    NOT_READY = EC_SII_BUSY | EC_SII_COMMAND_ERROR
};

static void take_write(struct sii_reader *reader, const struct ec_datagram *datagram)
{
    unsigned first = 0;
    const size_t size = ec_overlap(datagram, EC_REG_SII_OWNER, sizeof reader->registers, &first);

    if (size > 0) {
        memcpy(reader->registers + (first - EC_REG_SII_OWNER),
               datagram->sent + (first - datagram->address), size);
    }
    if (ec_bytes_at(datagram, EC_REG_SII_CONTROL + 1, 1)) {
        const uint8_t *control = reader->registers + (EC_REG_SII_CONTROL - EC_REG_SII_OWNER);
        const unsigned command = get_le16(control) & EC_SII_COMMAND;

        reader->reading = command == EC_SII_READ;
        reader->rewritten |= command == EC_SII_WRITE;
        reader->offset = 2 * (size_t)get_le32(control + 2);
        reader->status &= READS_EIGHT_BYTES;
    }
}

struct sii_piece sii_reader_take(struct sii_reader *reader, const struct ec_datagram *datagram)
{
    const uint8_t *status = ec_bytes_at(datagram, EC_REG_SII_CONTROL, 2);
    unsigned first = 0;

    if (!datagram->reads) {
        take_write(reader, datagram);
        return (struct sii_piece){0};
    }
    reader->status = status ? get_le16(status) : reader->status;

    const size_t size =
        ec_overlap(datagram, EC_REG_SII_DATA, reader->status & READS_EIGHT_BYTES ? 8 : 4, &first);

    if (size == 0 || !reader->reading || reader->status & NOT_READY) {
        return (struct sii_piece){0};
    }
    return (struct sii_piece){reader->offset + (first - EC_REG_SII_DATA), size,
                              ec_bytes_at(datagram, first, size)};
}
