#include "protocols/ethercat/esc/sii_interface.h"

#include <string.h>

#include "protocols/base/crc.h"

enum {
    READS_EIGHT_BYTES = 0x0040,
    CONFIGURATION_SIZE = 14,
    OWNER_BITS = 0x03
};

static const uint8_t *contents(const struct esc *esc)
{
    const uint8_t *written =
        esc->uses_blank_sii ? esc->blank_sii : nvm_get(esc->nvm, NVM_SII, EC_SII_SIZE);

    return written ? written : esc->factory_sii;
}

static unsigned status_of(const struct esc *esc)
{
    return get_le16(esc->memory + EC_REG_SII_CONTROL);
}

static void set_status(struct esc *esc, unsigned bits, bool set)
{
    put_le(esc->memory + EC_REG_SII_CONTROL, with_bits(status_of(esc), bits, set), 2);
}

static void load_configuration(struct esc *esc)
{
    const uint8_t *sii = contents(esc);
    const bool is_valid = crc8_sii(0xFF, sii, CONFIGURATION_SIZE) == sii[CONFIGURATION_SIZE];

    /* A reload does not change the alias. */
    if (is_valid && !esc_sii_is_loaded(esc)) {
        memcpy(esc->memory + EC_REG_ALIAS, sii + 8, 2);
    }
    set_status(esc, EC_SII_CHECKSUM_ERROR | EC_SII_NOT_LOADED, !is_valid);
    if (is_valid) {
        memcpy(esc->memory + EC_REG_PDI_CONTROL, sii, 2);
        memcpy(esc->memory + EC_REG_PDI_CONFIG, sii + 2, 2);
        memcpy(esc->memory + EC_REG_SYNC_PULSE_LENGTH, sii + 4, 2);
        memcpy(esc->memory + EC_REG_PDI_CONFIG + 2, sii + 6, 2);
    }
    esc_update_ports(esc);
}

void esc_sii_reset(struct esc *esc)
{
    set_status(esc, READS_EIGHT_BYTES | EC_SII_NOT_LOADED, true);
    load_configuration(esc);
}

void esc_sii_use_blank(struct esc *esc, bool blank)
{
    memset(esc->blank_sii, 0xFF, sizeof esc->blank_sii);
    esc->uses_blank_sii = blank;
    if (!esc_sii_is_loaded(esc)) {
        load_configuration(esc);
    }
}

void esc_sii_poll(struct esc *esc)
{
    if (status_of(esc) & EC_SII_BUSY && nvm_outcome(esc->nvm, esc->sii_revision) != NVM_PENDING) {
        set_status(esc, EC_SII_BUSY | EC_SII_COMMAND | EC_SII_WRITE_ENABLE, false);
        set_status(esc, EC_SII_COMMAND_ERROR, nvm_outcome(esc->nvm, esc->sii_revision) == NVM_LOST);
    }
}

static void write_word(struct esc *esc, size_t offset)
{
    uint8_t image[EC_SII_SIZE];

    if (esc->uses_blank_sii) {
        memcpy(esc->blank_sii + offset, esc->memory + EC_REG_SII_DATA, 2);
        return;
    }
    memcpy(image, contents(esc), sizeof image);
    memcpy(image + offset, esc->memory + EC_REG_SII_DATA, 2);
    if (!nvm_put(esc->nvm, NVM_SII, image, sizeof image)) {
        set_status(esc, EC_SII_COMMAND_ERROR, true);
        return;
    }
    esc->sii_revision = esc->nvm->revision;
    set_status(esc, EC_SII_BUSY | EC_SII_WRITE | EC_SII_WRITE_ENABLE, true);
    esc_sii_poll(esc);
}

static uint8_t read_byte(const struct esc *esc, size_t offset)
{
    /* Part n of the identity starts at word 6 + 2n. */
    const unsigned part = (unsigned)offset / 4 - 3;

    if (esc->identity_override && !esc->uses_blank_sii && part >= IDENTITY_VENDOR &&
        part <= IDENTITY_SERIAL) {
        return (uint8_t)(identity_get(esc->identity_override, part) >> 8 * (offset % 4));
    }
    return contents(esc)[offset];
}

static void run_command(struct esc *esc, unsigned request)
{
    const unsigned command = request & EC_SII_COMMAND;
    const uint64_t offset = 2 * (uint64_t)get_le32(esc->memory + EC_REG_SII_ADDRESS);

    set_status(esc, EC_SII_COMMAND_ERROR | EC_SII_ENABLE_ERROR, false);
    if (command == EC_SII_READ && offset < EC_SII_SIZE) {
        for (size_t i = 0; i < 8; i++) {
            esc->memory[EC_REG_SII_DATA + i] = read_byte(esc, (offset + i) % EC_SII_SIZE);
        }
    } else if (command == EC_SII_WRITE && !(request & EC_SII_WRITE_ENABLE)) {
        set_status(esc, EC_SII_ENABLE_ERROR, true);
    } else if (command == EC_SII_WRITE && offset < EC_SII_SIZE) {
        write_word(esc, offset);
    } else if (command == EC_SII_RELOAD) {
        load_configuration(esc);
    } else if (command != 0) {
        set_status(esc, EC_SII_COMMAND_ERROR, true);
    }
}

bool esc_sii_write(struct esc *esc, const struct esc_access *access)
{
    const bool busy = status_of(esc) & EC_SII_BUSY;
    unsigned request = 0;
    bool accepted = false;

    /* The PDI never takes over the EEPROM when offered, so the master keeps its access. */
    for (size_t i = 0; i < access->size; i++) {
        const size_t address = access->address + i;

        if (address == EC_REG_SII_OWNER) {
            esc->memory[address] = access->data[i] & OWNER_BITS;
        } else if (busy || address < EC_REG_SII_CONTROL) {
            continue;
        } else if (address < EC_REG_SII_ADDRESS) {
            request |= (unsigned)access->data[i] << (8 * (address - EC_REG_SII_CONTROL));
        } else {
            esc->memory[address] = access->data[i];
        }
        accepted = true;
    }
    if (!busy && esc_access_covers(access, EC_REG_SII_CONTROL + 1)) {
        run_command(esc, request);
    }
    return accepted;
}
