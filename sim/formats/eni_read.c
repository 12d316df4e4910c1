#include <stdlib.h>
#include <string.h>

#include "sim/formats/eni_parts.h"

static void name_slave(const xmlNode *node, char *text, size_t size)
{
    char label[XML_TEXT_SIZE];

    if (*xml_text(xml_child(node, "Info/Name"), label)) {
        snprintf(text, size, "slave %zu '%s'", xml_place(node), label);
    } else {
        snprintf(text, size, "slave %zu", xml_place(node));
    }
}

static const struct xml_format eni_format = {"ENI", (size_t)64 << 20, 2000000, "Slave", name_slave};

/* The tools' default labels end with the type: "Term 2 (EL1008)", "Slave_1002 [EL1008]". */
static const char *type_in_label(const struct slave_reader *reader, const char *label)
{
    const size_t length = strlen(label);
    const char *open = length == 0                ? NULL
                       : label[length - 1] == ')' ? strchr(label, '(')
                       : label[length - 1] == ']' ? strchr(label, '[')
                                                  : NULL;

    if (!open || open + 2 == label + length) {
        return length > 0 ? label : NULL;
    }
    return xml_allocated(reader->file, description_keep(reader->description, open + 1,
                                                        (size_t)(label + length - open - 2)));
}

static void read_info(const struct slave_reader *reader, const xmlNode *info,
                      struct eni_slave *slave)
{
    struct xml_file *file = reader->file;
    struct slave_description *description = reader->description;
    const char *label = slave_keep_text(reader, xml_child(info, "Name"));

    slave->label = label ? label : "";
    slave->address =
        (uint16_t)xml_number(file, xml_child(info, "PhysAddr"), INT16_MIN, UINT16_MAX, 0);
    description->name = type_in_label(reader, slave->label);
    description->identity.vendor_id = xml_u32(file, xml_require(file, info, "VendorId"));
    description->identity.product_code = xml_u32(file, xml_require(file, info, "ProductCode"));
    description->identity.revision = xml_u32(file, xml_child(info, "RevisionNo"));
    description->identity.serial = xml_u32(file, xml_child(info, "SerialNo"));
    slave_read_physics(reader, xml_child(info, "Physics"));
}

/* A hot-connect group has no fixed position. */
static bool has_hot_connect(const xmlNode *config)
{
    XML_EACH (node, config, "Slave") {
        if (xml_child(node, "HotConnect")) {
            return true;
        }
    }
    return false;
}

static void check_addresses(struct xml_file *file, const xmlNode *node, const struct eni *eni)
{
    const struct eni_slave *slave = &eni->slaves[eni->count - 1];
    const xmlNode *position = xml_child(node, "Info/AutoIncAddr");
    const uint16_t expected = (uint16_t)(1 - eni->count);
    const uint16_t given = (uint16_t)xml_number(file, position, INT16_MIN, UINT16_MAX, expected);

    if (given != expected && !has_hot_connect(node->parent)) {
        xml_fail(file, position, "this is %u, but slave %zu of a line has %u", given, eni->count,
                 expected);
    }
    for (const struct eni_slave *other = eni->slaves; other < slave && slave->address; other++) {
        if (other->address == slave->address) {
            xml_fail(file, xml_child(node, "Info/PhysAddr"), "slave %td has the address %u too",
                     other - eni->slaves + 1, slave->address);
        }
    }
}

static void read_slave(struct xml_file *file, const xmlNode *node, struct eni *eni)
{
    struct eni_slave *slave = &eni->slaves[eni->count++];
    const struct slave_reader reader = {.file = file,
                                        .description = xml_allocated(file, description_create())};
    struct eni_registers registers;

    slave->description = reader.description;
    if (!reader.description) {
        return;
    }
    read_info(&reader, xml_require(file, node, "Info"), slave);
    check_addresses(file, node, eni);
    eni_read_registers(file, node, slave, &registers);
    eni_read_data(&reader, node, &registers);
    eni_read_connection(file, node, eni);
    slave->uses_clock |= xml_is_true(xml_child(node, "DC/ReferenceClock"));
    if (slave_is_simple_terminal(reader.description) && !slave->uses_clock &&
        !registers.touches_clock && !xml_is_true(xml_child(node, "DC/PotentialReferenceClock"))) {
        reader.description->clock = EC_CLOCK_RECEIVE_TIMES;
    }
}

static void read_slaves(struct xml_file *file, const xmlNode *root, struct eni *eni)
{
    const xmlNode *first = xml_child(root, "Config/Slave");

    if (xml_is(root, "EtherCATInfo")) {
        xml_fail(file, root,
                 "this is an ESI file, which describes products; the ENI file is what "
                 "the PLC tool exports of a project");
    } else if (!xml_is(root, "EtherCATConfig")) {
        xml_fail(file, root, "this is no ENI file, which starts with EtherCATConfig");
    } else if (!first) {
        xml_fail(file, root, "there is no Config with a Slave");
    } else {
        eni->slaves = xml_allocated(file, calloc(ENI_MAX_SLAVES, sizeof *eni->slaves));
    }
    for (const xmlNode *node = first; node && eni->slaves && !file->failed; node = xml_next(node)) {
        if (eni->count == ENI_MAX_SLAVES) {
            xml_fail(file, node, "a line has at most %d slaves", ENI_MAX_SLAVES);
        } else {
            read_slave(file, node, eni);
        }
    }
}

bool eni_read(const char *path, struct eni *eni, struct problem *problem)
{
    struct xml_file file = {.format = &eni_format, .path = path, .problem = problem};
    const xmlNode *root = xml_open(&file);

    *eni = (struct eni){0};
    if (root) {
        read_slaves(&file, root, eni);
    }
    xml_close(&file);
    if (file.failed) {
        eni_free(eni);
    }
    return !file.failed;
}

void eni_free(struct eni *eni)
{
    for (size_t i = 0; i < eni->count; i++) {
        description_free(eni->slaves[i].description);
    }
    free(eni->slaves);
    *eni = (struct eni){0};
}
