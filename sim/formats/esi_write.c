#include <libxml/tree.h>
#include <stdarg.h>
#include <string.h>

#include "protocols/ethercat/slave/sii_image.h"
#include "protocols/ethercat/slave/slave.h"
#include "protocols/od/pdo_map.h"
#include "sim/formats/esi.h"

/* libxml2 does nothing with a NULL parent, so a lack of memory only shortens the tree. */
static xmlNode *element(xmlNode *parent, const char *name)
{
    return xmlNewChild(parent, NULL, BAD_CAST name, NULL);
}

PRINTF_LIKE(3) static xmlNode *text(xmlNode *parent, const char *name, const char *format, ...)
{
    char content[2 * OD_MAX_VALUE_SIZE + 1];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(content, sizeof content, format, arguments);
    va_end(arguments);
    return xmlNewTextChild(parent, NULL, BAD_CAST name, BAD_CAST content);
}

static void attribute(xmlNode *node, const char *name, const char *value)
{
    xmlNewProp(node, BAD_CAST name, BAD_CAST value);
}

static void number_attribute(xmlNode *node, const char *name, unsigned value, int hex_digits)
{
    char content[16];

    snprintf(content, sizeof content, hex_digits > 0 ? "#x%0*X" : "%0*u", hex_digits, value);
    attribute(node, name, content);
}

static void hex_bytes(xmlNode *parent, const char *name, const uint8_t *bytes, size_t size)
{
    char content[2 * OD_MAX_VALUE_SIZE + 1] = "";

    for (size_t i = 0; i < size; i++) {
        snprintf(content + 2 * i, 3, "%02X", bytes[i]);
    }
    text(parent, name, "%s", content);
}

struct type_name {
    char text[32];
};

static struct type_name type_name(const struct od *od, const struct od_row *row)
{
    static const char *const names[] = {
        [OD_BOOL] = "BOOL", [OD_I8] = "SINT",  [OD_I16] = "INT",   [OD_I32] = "DINT",
        [OD_U8] = "USINT",  [OD_U16] = "UINT", [OD_U32] = "UDINT", [OD_U64] = "ULINT"};
    struct type_name name;

    if (od_is_number(row)) {
        snprintf(name.text, sizeof name.text, "%s", names[row->type]);
    } else {
        snprintf(name.text, sizeof name.text, "%s(%zu)",
                 row->type == OD_TEXT ? "STRING" : "OCTET_STRING", od_size(od, row));
    }
    return name;
}

static void add_flags(xmlNode *parent, const struct od_row *row)
{
    xmlNode *flags = element(parent, "Flags");
    xmlNode *access = text(flags, "Access", od_is_writable(row) ? "rw" : "ro");

    if (row->access == OD_RW_PREOP) {
        attribute(access, "WriteRestrictions", "PreOP");
    }
    if (row->flags & OD_MAPPABLE) {
        text(flags, "PdoMapping", "T");
    }
}

static const char *entry_name(const struct od_row *row)
{
    return row->shape == OD_VAR ? row->name : "SubIndex 000";
}

/* As complete access packs them: sub-index 0 takes two bytes, and a BOOL one. */
static size_t bit_offset(const struct od *od, const struct od_row *head, size_t number)
{
    size_t size = number > 0 ? 2 : 0;

    for (size_t i = 1; i < number; i++) {
        size += od_size(od, &head[i]);
    }
    return 8 * size;
}

static void add_plain_types(xmlNode *types, const struct od *od)
{
    for (size_t i = 0; i < od->count; i++) {
        const struct type_name name = type_name(od, &od->rows[i]);
        size_t first = 0;

        while (strcmp(type_name(od, &od->rows[first]).text, name.text) != 0) {
            first++;
        }
        if (first == i) {
            xmlNode *type = element(types, "DataType");

            text(type, "Name", "%s", name.text);
            text(type, "BitSize", "%zu", od_bit_size(od, &od->rows[i]));
        }
    }
}

static void add_record_type(xmlNode *types, const struct od *od, const struct od_row *head)
{
    const size_t count = od_object_rows(od, head);
    xmlNode *type = element(types, "DataType");

    text(type, "Name", "DT%04X", head->index);
    text(type, "BitSize", "%zu", bit_offset(od, head, count));
    for (size_t i = 0; i < count; i++) {
        xmlNode *item = element(type, "SubItem");

        text(item, "SubIdx", "%u", head[i].subindex);
        text(item, "Name", "%s", entry_name(&head[i]));
        text(item, "Type", "%s", type_name(od, &head[i]).text);
        text(item, "BitSize", "%zu", od_bit_size(od, &head[i]));
        text(item, "BitOffs", "%zu", bit_offset(od, head, i));
        add_flags(item, &head[i]);
    }
}

static void add_default(xmlNode *parent, const struct od *od, const struct od_row *row)
{
    xmlNode *info = element(parent, "Info");
    uint8_t data[OD_MAX_VALUE_SIZE];

    if (!od_is_live(od_resolve_link(od, row))) {
        hex_bytes(info, "DefaultData", data, od_get_bytes(od, row, data));
    }
}

static void add_object(xmlNode *objects, const struct od *od, const struct od_row *head)
{
    const size_t count = od_object_rows(od, head);
    xmlNode *object = element(objects, "Object");

    text(object, "Index", "#x%04X", head->index);
    text(object, "Name", "%s", head->name);
    if (head->shape == OD_VAR) {
        text(object, "Type", "%s", type_name(od, head).text);
        text(object, "BitSize", "%zu", od_bit_size(od, head));
        add_default(object, od, head);
        add_flags(object, head);
        return;
    }
    text(object, "Type", "DT%04X", head->index);
    text(object, "BitSize", "%zu", bit_offset(od, head, count));

    xmlNode *info = element(object, "Info");

    for (size_t i = 0; i < count; i++) {
        xmlNode *item = element(info, "SubItem");

        text(item, "Name", "%s", entry_name(&head[i]));
        add_default(item, od, &head[i]);
    }
}

static void add_profile(xmlNode *device, const struct od *od)
{
    xmlNode *profile = element(device, "Profile");

    text(profile, "ProfileNo", "406");

    xmlNode *dictionary = element(profile, "Dictionary");
    xmlNode *types = element(dictionary, "DataTypes");
    xmlNode *objects = element(dictionary, "Objects");

    add_plain_types(types, od);
    for (size_t i = 0; i < od->count; i += od_object_rows(od, &od->rows[i])) {
        if (od->rows[i].shape != OD_VAR) {
            add_record_type(types, od, &od->rows[i]);
        }
        add_object(objects, od, &od->rows[i]);
    }
}

static void add_sync_managers(xmlNode *device, const struct ec_layout *layout, const struct od *od)
{
    text(device, "Fmmu", "Inputs");
    text(device, "Fmmu", "MBoxState");
    for (unsigned i = 0; i < EC_SM_COUNT; i++) {
        const unsigned length = ec_sm_default_length(layout, od, i);
        xmlNode *sm = text(device, "Sm", "%s", esi_sm_name(i));

        number_attribute(sm, "DefaultSize", length, 0);
        number_attribute(sm, "StartAddress", layout->sms[i].start, 4);
        number_attribute(sm, "ControlByte", layout->sms[i].control, 2);
        number_attribute(sm, "Enable", length > 0, 0);
    }
}

static void add_pdo(xmlNode *device, const struct od *od, const struct od_row *head)
{
    xmlNode *pdo = element(device, "TxPdo");

    attribute(pdo, "Fixed", od_is_writable(head) ? "false" : "true");
    if (od_number(od, 0x1C13, 1) == head->index) {
        number_attribute(pdo, "Sm", EC_SM_INPUTS, 0);
    }
    text(pdo, "Index", "#x%04X", head->index);
    text(pdo, "Name", "%s", head->name);
    for (unsigned other = 0x1A00; od_find(od, other, 0); other++) {
        if (other != head->index) {
            text(pdo, "Exclude", "#x%04X", other);
        }
    }
    for (unsigned i = 1; i <= od_get(od, head); i++) {
        const uint32_t mapped = (uint32_t)od_number(od, head->index, i);
        const struct od_row *row = pdo_entry_row(od, mapped);
        xmlNode *entry = element(pdo, "Entry");

        text(entry, "Index", "#x%04X", mapped >> 16);
        text(entry, "SubIndex", "%u", (mapped >> 8) & 0xFF);
        text(entry, "BitLen", "%u", mapped & 0xFF);
        if (row) {
            text(entry, "Name", "%s", row->name);
            text(entry, "DataType", "%s", type_name(od, row).text);
        }
    }
}

static void add_mailbox(xmlNode *device, const struct ec_slave *slave)
{
    xmlNode *mailbox = element(device, "Mailbox");
    xmlNode *coe = element(mailbox, "CoE");

    attribute(mailbox, "DataLinkLayer", "true");
    attribute(coe, "SdoInfo", slave->layout.lacks_sdo_info ? "false" : "true");
    attribute(coe, "PdoAssign", "true");
    attribute(coe, "PdoConfig", ec_has_pdo_config(slave->context.od) ? "true" : "false");
    attribute(coe, "CompleteAccess", slave->layout.lacks_complete_access ? "false" : "true");
    attribute(coe, "SegmentedSdo", "true");
    if (slave->layout.protocols & EC_PROTOCOL_FOE) {
        element(mailbox, "FoE");
    }
}

static void add_dc_modes(xmlNode *device)
{
    xmlNode *dc = element(device, "Dc");

    for (unsigned on = 0; on <= 1; on++) {
        xmlNode *mode = element(dc, "OpMode");

        text(mode, "Name", on ? "DC" : "Synchron");
        text(mode, "Desc", on ? EC_MODE_DC_NAME : EC_MODE_SM_NAME);
        text(mode, "AssignActivate", "#x%X", on ? EC_ASSIGN_SYNC0 : 0);
        number_attribute(text(mode, "CycleTimeSync0", "0"), "Factor", on, 0);
        text(mode, "ShiftTimeSync0", "0");
    }
}

static void add_device(xmlNode *devices, const struct ec_slave *slave)
{
    enum {
        CONFIGURATION_SIZE = 14,
        BOOT_MAILBOX = 2 * 0x14
    };
    const struct od *od = slave->context.od;
    xmlNode *device = element(devices, "Device");
    xmlNode *type = text(device, "Type", "%s", slave->layout.name);

    attribute(device, "Physics", "YY");
    number_attribute(type, "ProductCode", identity_get(od, IDENTITY_PRODUCT), 8);
    number_attribute(type, "RevisionNo", identity_get(od, IDENTITY_REVISION), 8);
    text(device, "Name", "%s", slave->layout.name);
    text(device, "GroupType", "%s", slave->layout.group);
    add_profile(device, od);
    add_sync_managers(device, &slave->layout, od);
    for (unsigned index = 0x1A00; od_find(od, index, 0); index++) {
        add_pdo(device, od, od_find(od, index, 0));
    }
    add_mailbox(device, slave);
    add_dc_modes(device);

    xmlNode *eeprom = element(device, "Eeprom");

    text(eeprom, "ByteSize", "%d", EC_SII_SIZE);
    hex_bytes(eeprom, "ConfigData", slave->esc.factory_sii, CONFIGURATION_SIZE);
    if (slave->layout.protocols & EC_PROTOCOL_FOE) {
        hex_bytes(eeprom, "BootStrap", slave->esc.factory_sii + BOOT_MAILBOX, 8);
    }
}

bool esi_write(const struct device *device, FILE *out)
{
    const struct ec_slave *slave = device->slave;
    xmlDoc *document = xmlNewDoc(BAD_CAST "1.0");
    xmlNode *root = xmlNewDocNode(document, NULL, BAD_CAST "EtherCATInfo", NULL);
    xmlNode *vendor = element(root, "Vendor");
    xmlNode *descriptions = element(root, "Descriptions");
    xmlNode *group = element(element(descriptions, "Groups"), "Group");

    xmlDocSetRootElement(document, root);
    xmlAddPrevSibling(root, xmlNewComment(BAD_CAST " Made by encsim for its simulated encoder. "
                                                   "This is not the vendor's file. "));
    text(vendor, "Id", "#x%08X", identity_get(slave->context.od, IDENTITY_VENDOR));
    text(vendor, "Name", "%s", slave->layout.vendor);
    text(group, "Type", "%s", slave->layout.group);
    text(group, "Name", "%s", slave->layout.group);
    add_device(element(descriptions, "Devices"), slave);

    xmlChar *bytes = NULL;
    int size = 0;

    xmlDocDumpFormatMemoryEnc(document, &bytes, &size, "UTF-8", 1);
    if (bytes) {
        fwrite(bytes, 1, (size_t)size, out);
    }
    xmlFree(bytes);
    xmlFreeDoc(document);
    return size > 0;
}
