#include "sim/formats/slave_elements.h"

#include <stdlib.h>
#include <string.h>

enum {
    ENTRY_PART_BITS = 240,
    CCS_DOWNLOAD = 1
};

const char *slave_keep_text(const struct slave_reader *reader, const xmlNode *node)
{
    char text[XML_TEXT_SIZE];

    return *xml_text(node, text) ? xml_allocated(reader->file, description_keep(reader->description,
                                                                                text, strlen(text)))
                                 : NULL;
}

const xmlNode *slave_english_name(const xmlNode *parent)
{
    XML_EACH (name, parent, "Name") {
        if (xml_text_is(xml_attribute(name, "LcId"), "1033")) {
            return name;
        }
    }
    return xml_child(parent, "Name");
}

uint16_t slave_read_index(const struct slave_reader *reader, const xmlNode *parent,
                          unsigned slot_offset)
{
    const bool depends = xml_is_true(xml_attribute(xml_child(parent, "Index"), "DependOnSlot"));

    return (uint16_t)(xml_required_number(reader->file, parent, "Index", UINT16_MAX) +
                      (depends ? slot_offset : 0));
}

enum od_type slave_data_type(const char *name, unsigned bits)
{
    static const struct {
        const char *name;
        enum od_type type;
        unsigned bits;
    } types[] = {
        {"BOOL", OD_BOOL, 1},     {"BIT", OD_BOOL, 1},      {"BOOL", OD_BOOL, 8},
        {"SINT", OD_I8, 8},       {"INT", OD_I16, 16},      {"INT24", OD_I24, 24},
        {"DINT", OD_I32, 32},     {"LINT", OD_I64, 64},     {"USINT", OD_U8, 8},
        {"UINT", OD_U16, 16},     {"UINT24", OD_U24, 24},   {"UDINT", OD_U32, 32},
        {"ULINT", OD_U64, 64},    {"BYTE", OD_U8, 8},       {"WORD", OD_U16, 16},
        {"DWORD", OD_U32, 32},    {"LWORD", OD_U64, 64},    {"REAL", OD_REAL32, 32},
        {"FLOAT", OD_REAL32, 32}, {"LREAL", OD_REAL64, 64}, {"DOUBLE", OD_REAL64, 64},
        {"INT8", OD_I8, 8},       {"INT16", OD_I16, 16},    {"INT32", OD_I32, 32},
        {"INT64", OD_I64, 64},
    };

    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (types[i].bits == bits && strcasecmp(types[i].name, name) == 0) {
            return types[i].type;
        }
    }
    if (bits % 8 != 0) {
        return 0;
    }
    if (strncasecmp(name, "STRING", strlen("STRING")) == 0) {
        return OD_TEXT;
    }
    return strncasecmp(name, "ARRAY", strlen("ARRAY")) == 0 ? OD_OCTETS : 0;
}

void slave_read_physics(const struct slave_reader *reader, const xmlNode *node)
{
    char text[XML_TEXT_SIZE];
    char *physics = reader->description->physics;

    if (strlen(xml_text(node, text)) > EC_PORT_COUNT) {
        xml_fail(reader->file, node, "a slave has at most %d ports, with a letter each",
                 EC_PORT_COUNT);
        return;
    }
    /* Other letters are other kinds of Ethernet, such as H for fast hot connect. */
    for (size_t port = 0; text[port]; port++) {
        physics[port] = strchr("K ", text[port]) ? text[port] : 'Y';
    }
}

unsigned slave_protocol(const char *name)
{
    static const char *const names[] = {"AoE", "EoE", "CoE", "FoE", "SoE", "VoE"};

    for (size_t bit = 0; bit < COUNT_OF(names); bit++) {
        if (strcasecmp(names[bit], name) == 0) {
            return 1U << bit;
        }
    }
    return 0;
}

uint32_t slave_read_profile(struct xml_file *file, const xmlNode *profile)
{
    uint32_t found = xml_u32(file, xml_child(profile, "ProfileNo"));

    XML_EACH (channel, profile, "ChannelInfo") {
        const uint32_t number = xml_u32(file, xml_child(channel, "ProfileNo"));

        found = found == 0 || number == ENCODER_PROFILE_NUMBER ? number : found;
    }
    return found;
}

const struct described_pdo *slave_find_pdo(const struct slave_description *description,
                                           unsigned index)
{
    for (size_t i = 0; i < description->pdo_count; i++) {
        if (description->pdos[i].index == index) {
            return &description->pdos[i];
        }
    }
    return NULL;
}

/* A mapping has 8 bits for the length, so a longer entry goes on as padding. */
static void read_entry(const struct slave_reader *reader, const xmlNode *node,
                       struct described_pdo *pdo)
{
    struct xml_file *file = reader->file;
    unsigned bits = xml_required_number(file, node, "BitLen", UINT16_MAX);
    char type[XML_TEXT_SIZE];
    struct described_entry part = {
        .index = slave_read_index(reader, node, reader->slot.object),
        .subindex = (uint8_t)xml_number(file, xml_child(node, "SubIndex"), 0, UINT8_MAX, 0),
        .type = slave_data_type(xml_text(xml_child(node, "DataType"), type), bits),
        .name = slave_keep_text(reader, slave_english_name(node))};

    while (bits > 0 && !file->failed) {
        struct described_entry *entry = xml_allocated(file, description_add_entry(pdo));

        part.bits = (uint8_t)(bits > UINT8_MAX ? ENTRY_PART_BITS : bits);
        bits -= part.bits;
        if (entry) {
            *entry = part;
        }
        if (pdo->entry_count > MAX_PDO_ENTRIES) {
            xml_fail(file, node, "a PDO has at most %d entries", MAX_PDO_ENTRIES);
        }
        part = (struct described_entry){0};
    }
}

void slave_read_pdo(const struct slave_reader *reader, const xmlNode *node, int sm)
{
    struct xml_file *file = reader->file;

    if (xml_attribute(node, "Ref")) {
        xml_fail(file, node, "encsim cannot read a PDO that is given by Ref; use a newer ESI file");
    }

    const uint16_t index = slave_read_index(reader, node, reader->slot.pdo);

    if (file->failed || slave_find_pdo(reader->description, index)) {
        return;
    }
    if (reader->description->pdo_count == MAX_SLAVE_PDOS) {
        xml_fail(file, node, "a slave has at most %d PDOs", MAX_SLAVE_PDOS);
        return;
    }

    struct described_pdo *pdo = xml_allocated(file, description_add_pdo(reader->description));

    if (!pdo) {
        return;
    }
    pdo->index = index;
    pdo->name = slave_keep_text(reader, slave_english_name(node));
    pdo->is_output = xml_is(node, "RxPdo");
    pdo->is_fixed = xml_is_true(xml_attribute(node, "Fixed"));
    pdo->sm = sm;
    XML_EACH (entry, node, "Entry") {
        read_entry(reader, entry, pdo);
    }
}

void slave_read_download(const struct slave_reader *reader, const xmlNode *node)
{
    struct xml_file *file = reader->file;
    struct slave_description *description = reader->description;
    const xmlNode *data = xml_child(node, "Data");
    const size_t size = xml_bytes(file, data, NULL, 0);

    if (xml_number(file, xml_child(node, "Ccs"), 0, UINT8_MAX, CCS_DOWNLOAD) != CCS_DOWNLOAD ||
        xml_is_true(xml_child(node, "Disabled")) || size == 0 || file->failed) {
        return;
    }
    if (size > MAX_DOWNLOAD_SIZE || description->download_count == MAX_SLAVE_DOWNLOADS) {
        xml_fail(file, node, "a start-up list has at most %d downloads, of %d bytes each",
                 MAX_SLAVE_DOWNLOADS, MAX_DOWNLOAD_SIZE);
        return;
    }

    uint8_t *bytes = xml_allocated(file, malloc(size));
    struct described_download *download =
        bytes ? xml_allocated(file, description_add_download(description)) : NULL;

    if (download) {
        xml_bytes(file, data, bytes, size);
        *download = (struct described_download){
            .index = slave_read_index(reader, node, reader->slot.object),
            .subindex = (uint8_t)xml_required_number(file, node, "SubIndex", UINT8_MAX),
            .is_complete_access = xml_is_true(xml_attribute(node, "CompleteAccess")),
            .data = xml_allocated(file, description_keep(description, bytes, size)),
            .size = size};
    }
    free(bytes);
}

unsigned slave_assigned_bits(const struct slave_description *description, int sm)
{
    unsigned bits = 0;

    for (size_t i = 0; i < description->pdo_count; i++) {
        const struct described_pdo *pdo = &description->pdos[i];

        for (size_t j = 0; pdo->sm == sm && j < pdo->entry_count; j++) {
            bits += pdo->entries[j].bits;
        }
    }
    return bits;
}

bool slave_is_simple_terminal(const struct slave_description *description)
{
    return !description->has_firmware && strcmp(description->physics, "KK") == 0;
}
