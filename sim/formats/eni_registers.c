/* A slave's InitCmds. They are what the master really sends, so they count before other elements.
 */
#include <string.h>

#include "protocols/ethercat/wire/frame.h"
#include "sim/formats/eni_parts.h"

enum {
    SII_IDENTITY_WORD = 8,
    IDENTITY_WORDS = 8,
    MOST_CHANNELS = 16, /* of SyncManagers or FMMUs, in the address space */
    FMMU_WRITES = 2,
    AL_ACKNOWLEDGE = 0x10
};

struct command {
    const xmlNode *node;
    unsigned address;
    size_t size;
    uint8_t data[MOST_CHANNELS * EC_FMMU_SIZE];
};

struct walk {
    struct xml_file *file;
    struct eni_slave *slave;
    struct eni_registers *registers;
    unsigned sii_word; /* that the latest EEPROM command has asked for */
};

static bool is_sent_in(const xmlNode *node, const char *transition)
{
    XML_EACH (listed, node, "Transition") {
        if (xml_text_is(listed, transition)) {
            return true;
        }
    }
    return false;
}

/* The command's bytes for those registers, or NULL unless it covers them all. */
static const uint8_t *bytes_at(const struct command *command, unsigned address, size_t size)
{
    return address >= command->address && address + size <= command->address + command->size
               ? command->data + (address - command->address)
               : NULL;
}

static void note_sync_manager(const struct walk *walk, const struct command *command,
                              unsigned number)
{
    const uint8_t *sm = bytes_at(command, EC_REG_SM + number * EC_SM_SIZE, EC_SM_ACTIVATE + 1);

    if (!sm || get_le16(sm + EC_SM_START) == 0) {
        return;
    }
    if (number >= EC_MAX_SMS) {
        xml_fail(walk->file, command->node, "this sets SM%u, but a slave has at most %d", number,
                 EC_MAX_SMS);
        return;
    }

    struct ec_sm_layout *layout = &walk->registers->sms[number];
    const bool is_enabled = sm[EC_SM_ACTIVATE] & EC_SM_ENABLE;

    if (is_enabled || layout->length == 0) {
        *layout = (struct ec_sm_layout){.start = get_le16(sm + EC_SM_START),
                                        .length = is_enabled ? get_le16(sm + EC_SM_LENGTH) : 0,
                                        .control = sm[EC_SM_CONTROL],
                                        .op_only = layout->length == 0 &&
                                                   !is_sent_in(command->node, "IP") &&
                                                   !is_sent_in(command->node, "PS")};
        walk->registers->sm_commands[number] = command->node;
    }
}

static void note_fmmu(const struct walk *walk, const struct command *command, unsigned number)
{
    const uint8_t *fmmu =
        bytes_at(command, EC_REG_FMMU + number * EC_FMMU_SIZE, EC_FMMU_ACTIVE + 1);
    enum ec_fmmu_use *uses = walk->slave->description->fmmus;

    if (!fmmu || fmmu[EC_FMMU_TYPE] == 0) {
        return;
    }
    if (number >= EC_MAX_FMMUS) {
        xml_fail(walk->file, command->node, "this sets FMMU%u, but a slave has at most %d", number,
                 EC_MAX_FMMUS);
    } else if (get_le16(fmmu + EC_FMMU_PHYSICAL) == EC_REG_SM + EC_SM_SIZE + EC_SM_STATUS) {
        uses[number] = EC_FMMU_MAILBOX_STATE;
    } else {
        uses[number] = fmmu[EC_FMMU_TYPE] & FMMU_WRITES ? EC_FMMU_OUTPUTS : EC_FMMU_INPUTS;
    }
}

static void note_write(struct walk *walk, const struct command *command)
{
    struct eni_slave *slave = walk->slave;
    const uint8_t *control = bytes_at(command, EC_REG_AL_CONTROL, 1);
    const uint8_t *station = bytes_at(command, EC_REG_STATION, 2);
    const uint8_t *sii_word = bytes_at(command, EC_REG_SII_ADDRESS, 2);
    const uint8_t *unit = bytes_at(command, EC_REG_SYNC_UNIT, 1);
    const uint8_t *activation = bytes_at(command, EC_REG_SYNC_ACTIVATE, 1);

    /* A slave without firmware would show the acknowledge bit as an error. */
    slave->description->has_firmware |= control && *control & AL_ACKNOWLEDGE;
    walk->sii_word = sii_word ? get_le16(sii_word) : walk->sii_word;
    if (activation && *activation) {
        slave->description->assign_activate = (uint16_t)(*activation << 8 | (unit ? *unit : 0));
        slave->uses_clock = true;
    }
    if (station && slave->address && get_le16(station) != slave->address) {
        xml_fail(walk->file, command->node, "this sets the address %u, but Info/PhysAddr is %u",
                 get_le16(station), slave->address);
    }
    for (unsigned number = 0; number < MOST_CHANNELS; number++) {
        note_sync_manager(walk, command, number);
        note_fmmu(walk, command, number);
    }
}

static void compare_identity(const struct walk *walk, const xmlNode *validate)
{
    static const char *const names[] = {"VendorId", "ProductCode", "RevisionNo", "SerialNo"};
    struct identity *identity = &walk->slave->description->identity;
    uint32_t *const parts[] = {&identity->vendor_id, &identity->product_code, &identity->revision,
                               &identity->serial};
    const unsigned word = walk->sii_word - SII_IDENTITY_WORD;
    const xmlNode *type = xml_attribute(validate, "Type");
    uint8_t data[4] = {0};
    uint8_t mask[4] = {0xFF, 0xFF, 0xFF, 0xFF};
    const size_t size = xml_bytes(walk->file, xml_child(validate, "Data"), data, sizeof data);

    xml_bytes(walk->file, xml_child(validate, "DataMask"), mask, sizeof mask);
    if (word >= IDENTITY_WORDS || word % 2 != 0 || (type && !xml_text_is(type, "EQ"))) {
        return;
    }

    const uint32_t compared = (uint32_t)get_le(mask, min_size(size, sizeof mask));
    uint32_t *part = parts[word / 2];

    /* A project may accept another revision or unit than the one that was scanned. */
    if (part == &identity->revision || part == &identity->serial) {
        *part = (*part & ~compared) | (get_le32(data) & compared);
    } else if ((*part ^ get_le32(data)) & compared) {
        xml_fail(walk->file, validate, "this expects %08Xh in the EEPROM, but Info/%s is %08Xh",
                 get_le32(data), names[word / 2], *part);
    }
}

static void note_read(const struct walk *walk, const struct command *command)
{
    const xmlNode *validate = xml_child(command->node, "Validate");
    uint8_t alias[2] = {0};

    if (validate && command->address == EC_REG_SII_DATA) {
        compare_identity(walk, validate);
    } else if (validate && command->address == EC_REG_ALIAS) {
        xml_bytes(walk->file, xml_child(validate, "Data"), alias, sizeof alias);
        walk->slave->alias = get_le16(alias);
    }
}

static void read_command(struct walk *walk, const xmlNode *node)
{
    struct xml_file *file = walk->file;
    const unsigned kind = xml_required_number(file, node, "Cmd", EC_FRMW);
    const uint16_t target =
        (uint16_t)xml_number(file, xml_child(node, "Adp"), INT16_MIN, UINT16_MAX, 0);
    struct command command = {
        .node = node,
        .address = (unsigned)xml_number(file, xml_child(node, "Ado"), 0, UINT16_MAX, 0)};

    command.size =
        min_size(xml_bytes(file, xml_child(node, "Data"), command.data, sizeof command.data),
                 sizeof command.data);
    /* The list of one slave may also open a port of another. */
    if (kind >= EC_FPRD && kind <= EC_FPRW && walk->slave->address &&
        target != walk->slave->address) {
        return;
    }
    walk->registers->touches_clock |=
        command.address >= EC_REG_SYSTEM_TIME && command.address <= EC_REG_SYNC0_CYCLE;
    if (!is_sent_in(node, "IP") && !is_sent_in(node, "PS") && !is_sent_in(node, "SO")) {
        return;
    }
    walk->registers->has_commands = true;
    if (kind == EC_APWR || kind == EC_FPWR) {
        note_write(walk, &command);
    } else if (kind == EC_APRD || kind == EC_FPRD) {
        note_read(walk, &command);
    }
}

void eni_read_registers(struct xml_file *file, const xmlNode *node, struct eni_slave *slave,
                        struct eni_registers *registers)
{
    struct walk walk = {.file = file, .slave = slave, .registers = registers};

    *registers = (struct eni_registers){0};
    XML_EACH (command, node, "InitCmds/InitCmd") {
        read_command(&walk, command);
    }
}
