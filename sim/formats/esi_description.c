#include "sim/formats/esi_description.h"

#include "sim/formats/esi.h"

enum {
    DEVICE_EMULATION = 0x01, /* in the second byte of ConfigData */
    BOOTSTRAP_SIZE = 8
};

static void read_sync_manager(const struct slave_reader *reader, const xmlNode *node,
                              unsigned number)
{
    struct xml_file *file = reader->file;
    struct slave_description *description = reader->description;
    struct ec_sm_layout sm = {
        .start = (uint16_t)xml_number(file, xml_attribute(node, "StartAddress"), 0, UINT16_MAX, 0),
        .length = (uint16_t)xml_number(file, xml_attribute(node, "DefaultSize"), 0, UINT16_MAX, 0),
        .control = (uint8_t)xml_number(file, xml_attribute(node, "ControlByte"), 0, UINT8_MAX, 0),
        .op_only = xml_is_true(xml_attribute(node, "OpOnly"))};

    for (unsigned role = 0; role < EC_SM_COUNT; role++) {
        sm.role = xml_text_is(node, esi_sm_name(role)) ? EC_ROLE_MAILBOX_OUT + role : sm.role;
    }
    if (sm.role == EC_ROLE_UNUSED || xml_is_true(xml_attribute(node, "Virtual"))) {
        return;
    }
    if (number >= EC_MAX_SMS) {
        xml_fail(file, node, "a slave has at most %d SyncManagers", EC_MAX_SMS);
        return;
    }
    if (sm.role == EC_ROLE_MAILBOX_OUT) {
        description->min_mailbox =
            (uint16_t)xml_number(file, xml_attribute(node, "MinSize"), 0, UINT16_MAX, 0);
        description->max_mailbox =
            (uint16_t)xml_number(file, xml_attribute(node, "MaxSize"), 0, UINT16_MAX, 0);
    }
    if (sm.role <= EC_ROLE_MAILBOX_IN && sm.length == 0) {
        sm.length = description->max_mailbox;
    }
    description->sms[number] = sm;
}

static void read_fmmus(const struct slave_reader *reader, const xmlNode *device)
{
    enum ec_fmmu_use *use = reader->description->fmmus;

    for (const xmlNode *node = xml_child(device, "Fmmu");
         node && use < reader->description->fmmus + EC_MAX_FMMUS; node = xml_next(node)) {
        *use++ = xml_text_is(node, "Outputs")     ? EC_FMMU_OUTPUTS
                 : xml_text_is(node, "Inputs")    ? EC_FMMU_INPUTS
                 : xml_text_is(node, "MBoxState") ? EC_FMMU_MAILBOX_STATE
                                                  : EC_FMMU_UNUSED;
    }
}

static void read_pdos(const struct slave_reader *reader, const xmlNode *parent, const char *name,
                      enum ec_sm_role role)
{
    XML_EACH (node, parent, name) {
        const int64_t sm = xml_number(reader->file, xml_attribute(node, "Sm"), 0, UINT8_MAX, -1);
        const bool fits = sm >= 0 && sm < EC_MAX_SMS && reader->description->sms[sm].role == role;

        slave_read_pdo(reader, node, fits ? (int)sm : DESCRIPTION_NOT_ASSIGNED);
    }
}

/* What a device and a module both have. */
static void read_contents(const struct slave_reader *reader, const xmlNode *node)
{
    read_pdos(reader, node, "RxPdo", EC_ROLE_OUTPUTS);
    read_pdos(reader, node, "TxPdo", EC_ROLE_INPUTS);
    XML_EACH (download, node, "Mailbox/CoE/InitCmd") {
        slave_read_download(reader, download);
    }
    XML_EACH (profile, node, "Profile") {
        esi_read_dictionary(reader, xml_child(profile, "Dictionary"));
    }
}

static const xmlNode *default_module(struct esi_device *device, const xmlNode *slot)
{
    const xmlNode *ident = xml_child(slot, "ModuleIdent");

    while (ident && !xml_is_true(xml_attribute(ident, "Default"))) {
        ident = xml_next(ident);
    }

    const uint32_t wanted = xml_u32(&device->file, ident);

    XML_EACH (module, ident ? device->root : NULL, "Descriptions/Modules/Module") {
        const xmlNode *type = xml_child(module, "Type");

        if (xml_u32(&device->file, xml_attribute(type, "ModuleIdent")) == wanted) {
            return module;
        }
    }
    return NULL;
}

/* Many drives have their PDOs in modules, one for each mode of operation. */
static void read_default_modules(struct slave_reader reader, struct esi_device *device)
{
    enum {
        MAX_SLOTS = 256
    };
    const xmlNode *slots = xml_child(device->node, "Slots");
    const uint32_t pdo_step = xml_u32(reader.file, xml_attribute(slots, "SlotPdoIncrement"));
    const uint32_t object_step = xml_u32(reader.file, xml_attribute(slots, "SlotIndexIncrement"));
    unsigned number = 0;

    for (const xmlNode *slot = xml_child(slots, "Slot"); slot && number < MAX_SLOTS;
         slot = xml_next(slot), number++) {
        reader.slot = (struct slot_offsets){number * pdo_step, number * object_step};
        read_contents(&reader, default_module(device, slot));
    }
}

static void read_eeprom(const struct slave_reader *reader, const xmlNode *eeprom)
{
    struct slave_description *description = reader->description;
    const xmlNode *data = xml_child(eeprom, "ConfigData");
    uint8_t boot[BOOTSTRAP_SIZE] = {0};

    description->config_data_size =
        min_size(xml_bytes(reader->file, data ? data : xml_child(eeprom, "Data"),
                           description->config_data, DESCRIPTION_CONFIG_DATA_SIZE),
                 DESCRIPTION_CONFIG_DATA_SIZE);
    if (xml_bytes(reader->file, xml_child(eeprom, "BootStrap"), boot, sizeof boot) > 0) {
        for (size_t i = 0; i < COUNT_OF(description->boot_mailbox); i++) {
            description->boot_mailbox[i] = description->sms[i];
            description->boot_mailbox[i].start = get_le16(boot + 4 * i);
            description->boot_mailbox[i].length = get_le16(boot + 4 * i + 2);
        }
    }
}

static void read_services(const struct slave_reader *reader, const xmlNode *device)
{
    struct slave_description *description = reader->description;
    const xmlNode *mailbox = xml_child(device, "Mailbox");
    const bool has_mailbox = description->sms[EC_SM_MAILBOX_OUT].role == EC_ROLE_MAILBOX_OUT;

    for (const xmlNode *node = mailbox && has_mailbox ? mailbox->children : NULL; node;
         node = node->next) {
        description->protocols |=
            node->type == XML_ELEMENT_NODE ? slave_protocol((const char *)node->name) : 0;
    }
    XML_EACH (mode, device, "Dc/OpMode") {
        const uint32_t activate = xml_u32(reader->file, xml_child(mode, "AssignActivate"));

        if (description->assign_activate == 0 && activate > UINT8_MAX) {
            description->assign_activate = (uint16_t)activate;
        }
    }
    description->has_firmware = has_mailbox || (description->config_data_size > 1 &&
                                                !(description->config_data[1] & DEVICE_EMULATION));
    if (slave_is_simple_terminal(description) && !xml_child(device, "Dc")) {
        description->clock = EC_CLOCK_RECEIVE_TIMES;
    }
}

static void read_device(struct esi_device *device, struct slave_description *description)
{
    const struct slave_reader reader = {.file = &device->file, .description = description};
    const xmlNode *node = device->node;
    const uint32_t device_type = esi_device_type(device);
    unsigned number = 0;

    description->name = slave_keep_text(&reader, xml_child(node, "Type"));
    description->vendor =
        slave_keep_text(&reader, slave_english_name(xml_child(device->root, "Vendor")));
    description->group = slave_keep_text(&reader, xml_child(node, "GroupType"));
    description->identity = (struct identity){device->vendor, device->product, device->revision, 0};
    description->device_type = device_type ? device_type : esi_profile(device);
    slave_read_physics(&reader, xml_attribute(node, "Physics"));
    XML_EACH (sm, node, "Sm") {
        read_sync_manager(&reader, sm, number++);
    }
    read_fmmus(&reader, node);
    read_eeprom(&reader, xml_child(node, "Eeprom"));
    read_services(&reader, node);
    read_contents(&reader, node);
    read_default_modules(reader, device);
    /* Masters add up the PDOs, and DefaultSize often disagrees with that. */
    for (int sm = 0; sm < EC_MAX_SMS; sm++) {
        if (description->sms[sm].role >= EC_ROLE_OUTPUTS && description->pdo_count > 0) {
            description->sms[sm].length = 0;
        }
    }
}

struct slave_description *esi_describe(const char *path, const struct esi_choice *choice,
                                       struct problem *problem)
{
    struct esi_device device;
    struct slave_description *description = esi_open_device(&device, path, choice, problem)
                                                ? xml_allocated(&device.file, description_create())
                                                : NULL;

    if (description) {
        read_device(&device, description);
    }
    xml_close(&device.file);
    if (device.file.failed) {
        description_free(description);
        return NULL;
    }
    return description;
}
