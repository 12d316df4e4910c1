#include "protocols/ethercat/esc/sii_interface.h"

#include <string.h>

#include "protocols/base/crc.h"

enum {
    READS_EIGHT_BYTES = 0x0040,
    READ_SIZE = 8,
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
    const bool is_valid = crc8_sii(0xFF, sii, EC_SII_CONFIG_SIZE) == sii[EC_SII_CONFIG_SIZE];

    /* A reload does not change the alias. */
    if (is_valid && !esc_sii_is_loaded(esc)) {
        memcpy(esc->memory + EC_REG_ALIAS, sii + 8, 2);
        esc->changes |= ESC_CHANGED_STATION;
    }
    set_status(esc, EC_SII_CHECKSUM_ERROR | EC_SII_NOT_LOADED, !is_valid);
    if (is_valid) {
        memcpy(esc->memory + EC_REG_PDI_CONTROL, sii, 2);
        memcpy(esc->memory + EC_REG_PDI_CONFIG, sii + 2, 2);
        memcpy(esc->memory + EC_REG_SYNC_PULSE_LENGTH, sii + 4, 2);
        memcpy(esc->memory + EC_REG_PDI_CONFIG + 2, sii + 6, 2);
    }
    esc_update_dl_status(esc);
}

void esc_sii_reset(struct esc *esc)
{
    esc->sii.writable_ns = 0;
    esc->sii.last_read_was_stale = false;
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

static uint64_t offset_of_command(const struct esc *esc)
{
    return 2 * (uint64_t)get_le32(esc->memory + EC_REG_SII_ADDRESS);
}

static void read_words(const struct esc *esc, uint8_t data[READ_SIZE])
{
    for (size_t i = 0; i < READ_SIZE; i++) {
        data[i] = read_byte(esc, (offset_of_command(esc) + i) % EC_SII_SIZE);
    }
}

/* Only the master can see that a command has ended, so this runs before each of its accesses. */
static void finish_command(struct esc *esc, int64_t now_ns)
{
    const unsigned status = status_of(esc);
    const enum nvm_outcome outcome = nvm_outcome(esc->nvm, esc->sii.revision);

    if (!(status & EC_SII_BUSY) || now_ns < esc->sii.done_ns || outcome == NVM_PENDING) {
        return;
    }
    if ((status & EC_SII_COMMAND) == EC_SII_READ) {
        read_words(esc, esc->memory + EC_REG_SII_DATA);
    }
    set_status(esc, EC_SII_BUSY | EC_SII_COMMAND | EC_SII_WRITE_ENABLE, false);
    set_status(esc, EC_SII_COMMAND_ERROR, esc->sii.fails || outcome == NVM_LOST);
}

/* Returns false if the memory is full. */
static bool write_word(struct esc *esc, size_t offset)
{
    uint8_t image[EC_SII_SIZE];

    if (esc->uses_blank_sii) {
        memcpy(esc->blank_sii + offset, esc->memory + EC_REG_SII_DATA, 2);
        return true;
    }
    memcpy(image, contents(esc), sizeof image);
    memcpy(image + offset, esc->memory + EC_REG_SII_DATA, 2);
    if (!nvm_put(esc->nvm, NVM_SII, image, sizeof image)) {
        return false;
    }
    esc->sii.revision = esc->nvm->revision;
    return true;
}

/* A write during the EEPROM's write cycle is not acknowledged. Other commands wait for its end. */
static void begin_command(struct esc *esc, unsigned command, int64_t now_ns)
{
    struct esc_sii *sii = &esc->sii;
    const bool writes = command == EC_SII_WRITE;
    const int64_t start_ns = writes ? now_ns : max_i64(now_ns, sii->writable_ns);

    sii->revision = 0;
    sii->done_ns = start_ns > now_ns || sii->read_ns > 0 ? start_ns + sii->read_ns : 0;
    sii->fails = writes && (now_ns < sii->writable_ns || !write_word(esc, offset_of_command(esc)));
    if (writes && !sii->fails && sii->write_ns > 0) {
        sii->writable_ns = now_ns + sii->write_ns;
    } else if (command == EC_SII_RELOAD) {
        load_configuration(esc);
    }
    set_status(esc, EC_SII_BUSY | command | (writes ? EC_SII_WRITE_ENABLE : 0), true);
    finish_command(esc, now_ns);
}

static void run_command(struct esc *esc, unsigned request, int64_t now_ns)
{
    const unsigned command = request & EC_SII_COMMAND;
    const bool is_access = command == EC_SII_READ || command == EC_SII_WRITE;

    set_status(esc, EC_SII_COMMAND_ERROR | EC_SII_ENABLE_ERROR, false);
    if (command == EC_SII_WRITE && !(request & EC_SII_WRITE_ENABLE)) {
        set_status(esc, EC_SII_ENABLE_ERROR, true);
    } else if (command == EC_SII_RELOAD || (is_access && offset_of_command(esc) < EC_SII_SIZE)) {
        begin_command(esc, command, now_ns);
    } else if (command != 0) {
        set_status(esc, EC_SII_COMMAND_ERROR, true);
    }
}

void esc_sii_before_read(struct esc *esc, const struct esc_access *access)
{
    const size_t end = access->address + access->size;
    const size_t first = access->address > EC_REG_SII_DATA ? access->address : EC_REG_SII_DATA;
    uint8_t coming[READ_SIZE];

    finish_command(esc, access->now_ns);
    if (first >= end) {
        return;
    }
    esc->sii.last_read_was_stale = false;
    if ((status_of(esc) & (EC_SII_BUSY | EC_SII_COMMAND)) == (EC_SII_BUSY | EC_SII_READ)) {
        read_words(esc, coming);
        esc->sii.last_read_was_stale =
            memcmp(esc->memory + first, coming + (first - EC_REG_SII_DATA), end - first) != 0;
        esc->sii.stale_word = get_le32(esc->memory + EC_REG_SII_ADDRESS);
    }
}

bool esc_sii_write(struct esc *esc, const struct esc_access *access)
{
    finish_command(esc, access->now_ns);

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
    if (esc_access_covers(access, EC_REG_SII_CONTROL + 1)) {
        if (esc->sii.last_read_was_stale) {
            esc->sii.last_read_was_stale = false;
            esc->sii.uncorrected_word = esc->sii.stale_word;
            esc->sii.uncorrected_reads++;
        }
        if (!busy) {
            run_command(esc, request, access->now_ns);
        }
    }
    return accepted;
}
