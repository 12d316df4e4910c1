#include "sim/formats/esi_file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "protocols/od/identity.h"
#include "sim/formats/slave_elements.h"
#include "sim/util/text/text_file.h"

enum {
    PRODUCTS_SHOWN = 4
};

static const struct xml_format esi_format = {
    .name = "ESI", .max_size = MAX_ESI_SIZE, .max_nodes = 500000};

/* The next `tag`, such as "<Device", that is not in a comment or in CDATA; or NULL. */
static char *find_tag(char *at, const char *tag)
{
    const size_t length = strlen(tag);

    while (at && (at = strchr(at, '<'))) {
        if (at[1] == '!') {
            at = strstr(at, at[2] == '-' ? "-->" : "]]>");
        } else if (at[1] == tag[1] && strncmp(at, tag, length) == 0 &&
                   (at[length] == '>' || isspace((unsigned char)at[length]))) {
            return at;
        } else {
            at++;
        }
    }
    return NULL;
}

static uint32_t scan_number(const char *text)
{
    text += strspn(text, " \t\r\n=\"'>");

    const bool is_hex = (*text == '#' || *text == '0') && tolower((unsigned char)text[1]) == 'x';

    return (uint32_t)strtoll(is_hex ? text + 2 : text, NULL, is_hex ? 16 : 10);
}

static uint32_t scan_attribute(const char *tag, const char *name)
{
    const size_t length = strlen(name);

    for (const char *at = tag; *at && *at != '>'; at++) {
        if (isspace((unsigned char)*at) && strncasecmp(at + 1, name, length) == 0) {
            return scan_number(at + 1 + length);
        }
    }
    return 0;
}

/* The end tag of the Device at `start`. That of an EtherCAT P product has a Device within it. */
static char *find_end_of_device(char *start)
{
    char *end = find_tag(start, "</Device");

    for (char *inner = find_tag(start + 1, "<Device"); inner && end && inner < end;
         inner = find_tag(inner + 1, "<Device")) {
        end = find_tag(end + 1, "</Device");
    }
    return end;
}

bool esi_scan_device(struct esi_span *span)
{
    span->start = find_tag(span->end, "<Device");

    char *type = find_tag(span->start, "<Type");
    char *end = type ? find_end_of_device(span->start) : NULL;

    span->end = end ? strchr(end, '>') : NULL;
    if (!span->end) {
        return false;
    }
    span->end++;
    span->product = scan_attribute(type, "ProductCode");
    span->revision = scan_attribute(type, "RevisionNo");
    return true;
}

bool esi_scan_vendor(char *text, uint32_t *vendor)
{
    const char *id = find_tag(find_tag(find_tag(text, "<EtherCATInfo"), "<Vendor"), "<Id");

    *vendor = id ? scan_number(id + strlen("<Id")) : 0;
    return id != NULL;
}

/* A vendor's file may hold hundreds of devices. The line numbers stay. */
static void blank_other_devices(char *text, const struct esi_choice *choice)
{
    struct esi_span wanted = {0};

    for (struct esi_span span = {.end = text}; choice->has_product && esi_scan_device(&span);) {
        if (span.product == choice->product &&
            (choice->has_revision ? !wanted.start && span.revision == choice->revision
                                  : !wanted.start || span.revision > wanted.revision)) {
            wanted = span;
        }
    }
    for (struct esi_span span = {.end = text}; wanted.start && esi_scan_device(&span);) {
        for (char *at = span.start; span.start != wanted.start && at < span.end; at++) {
            *at = *at == '\n' ? '\n' : ' ';
        }
    }
}

/* Lists the products, as in "0x03F03052 (EL1008), ...". */
static void fail_to_choose(struct esi_device *device, const struct esi_choice *choice)
{
    char list[PRODUCTS_SHOWN * 64] = "";
    char wanted[64] = "";
    size_t count = 0;
    size_t length = 0;
    uint32_t previous = 0;
    char name[XML_TEXT_SIZE];

    XML_EACH (node, device->root, "Descriptions/Devices/Device") {
        const xmlNode *type = xml_child(node, "Type");
        const uint32_t product = xml_u32(&device->file, xml_attribute(type, "ProductCode"));

        if (product != previous && count++ < PRODUCTS_SHOWN) {
            length += (size_t)snprintf(list + length, sizeof list - length, "%s0x%08X (%.40s)",
                                       length ? ", " : "", product, xml_text(type, name));
        }
        previous = product;
    }
    if (choice->has_product) {
        snprintf(wanted, sizeof wanted, ", but not 0x%08X", choice->product);
    }
    xml_fail(&device->file, device->root,
             "it describes %s%s%s; choose one with product-code=", list,
             count > PRODUCTS_SHOWN ? " and more" : "", wanted);
}

/* Higher is better. */
static int64_t rank(const struct esi_choice *choice, uint32_t product, uint32_t revision)
{
    return (int64_t)(choice->has_product && product == choice->product) << 33 |
           (int64_t)(choice->has_revision && revision == choice->revision) << 32 | revision;
}

static void choose_device(struct esi_device *device, const struct esi_choice *choice)
{
    struct xml_file *file = &device->file;
    bool has_several = false;

    XML_EACH (node, device->root, "Descriptions/Devices/Device") {
        const xmlNode *type = xml_child(node, "Type");
        const xmlNode *code = xml_attribute(type, "ProductCode");
        const uint32_t product = xml_u32(file, code);
        const uint32_t revision = xml_u32(file, xml_attribute(type, "RevisionNo"));

        has_several |= code && device->node && product != device->product;
        if (code && (!device->node || rank(choice, product, revision) >
                                          rank(choice, device->product, device->revision))) {
            device->node = node;
            device->product = product;
            device->revision = revision;
        }
    }

    const bool is_named = choice->has_product && device->product == choice->product;

    if (!device->node) {
        xml_fail(file, device->root, "there is no Device with a ProductCode; is this an ESI file?");
    } else if (!is_named && (has_several || (choice->has_product && !choice->takes_only_product))) {
        fail_to_choose(device, choice);
    } else if (choice->has_revision && device->revision != choice->revision) {
        xml_fail(file, device->node, "product 0x%08X has no revision 0x%08X; its highest is 0x%08X",
                 device->product, choice->revision, device->revision);
    }
}

bool esi_open_device(struct esi_device *device, const char *path, const struct esi_choice *choice,
                     struct problem *problem)
{
    char *text = text_file_read_whole(path, MAX_ESI_SIZE, problem);
    char id[XML_TEXT_SIZE];

    *device = (struct esi_device){.file = {&esi_format, path, problem, .failed = !text}};
    if (text) {
        blank_other_devices(text, choice);
        device->root = xml_parse(&device->file, text);
        free(text);
    }
    if (!device->root) {
        return false;
    }
    choose_device(device, choice);
    if (!*xml_text(xml_child(device->root, "Vendor/Id"), id)) {
        xml_fail(&device->file, device->root, "there is no Vendor with an Id");
    }
    device->vendor = xml_u32(&device->file, xml_child(device->root, "Vendor/Id"));
    return !device->file.failed;
}

/* For values that are optional: an error in them only makes them 0. */
static struct xml_file without_errors(const struct esi_device *device)
{
    struct xml_file file = device->file;

    file.failed = true;
    return file;
}

uint32_t esi_device_type(const struct esi_device *device)
{
    struct xml_file file = without_errors(device);
    uint8_t bytes[4] = {0};

    XML_EACH (object, device->node, "Profile/Dictionary/Objects/Object") {
        const xmlNode *data = xml_child(object, "Info/DefaultData");

        if (xml_u32(&file, xml_child(object, "Index")) != 0x1000) {
            continue;
        }
        if (!data) {
            return xml_u32(&file, xml_child(object, "Info/DefaultValue"));
        }
        return xml_bytes(&file, data, bytes, sizeof bytes) == sizeof bytes ? get_le32(bytes) : 0;
    }
    return 0;
}

uint32_t esi_profile(const struct esi_device *device)
{
    struct xml_file file = without_errors(device);
    uint32_t found = esi_device_type(device) & UINT16_MAX;

    XML_EACH (profile, device->node, "Profile") {
        const uint32_t number = slave_read_profile(&file, profile);

        found = found == 0 || number == ENCODER_PROFILE_NUMBER ? number : found;
    }
    return found;
}
