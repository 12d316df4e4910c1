#include <libxml/parser.h>
#include <stdlib.h>
#include <string.h>

#include "sim/formats/esi.h"
#include "sim/util/log.h"
#include "sim/util/text/quantity.h"
#include "sim/util/text/text_file.h"

#define MAX_ESI_SIZE ((size_t)32 << 20)

enum {
    MAX_NODES = 500000,
    MAX_ATTRIBUTES = 64
};

struct reader {
    const char *path;
    struct problem *problem;
};

/* The first element of that name from `node` on. */
static xmlNode *from(xmlNode *node, const char *name)
{
    while (node && (node->type != XML_ELEMENT_NODE || xmlStrcasecmp(node->name, BAD_CAST name))) {
        node = node->next;
    }
    return node;
}

static xmlNode *child(const xmlNode *parent, const char *name)
{
    return parent ? from(parent->children, name) : NULL;
}

static bool fail_at(const struct reader *reader, const xmlNode *node)
{
    return fail_at_line(reader->problem, reader->path, xmlGetLineNo(node));
}

/* An attribute, or with NULL the element's text; empty if there is none. */
static char *text_of(const xmlNode *node, const char *attribute, char text[64])
{
    const xmlAttr *found = node->properties;

    while (attribute && found && xmlStrcasecmp(found->name, BAD_CAST attribute) != 0) {
        found = found->next;
    }

    xmlChar *content = xmlNodeGetContent(attribute ? (const xmlNode *)found : node);

    snprintf(text, 64, "%s", content ? text_trim((char *)content) : "");
    xmlFree(content);
    return text;
}

/* Leaves *value alone where the file says nothing. */
static bool read_number(const struct reader *reader, const xmlNode *node, const char *attribute,
                        int64_t min, int64_t max, int64_t *value)
{
    char text[64];

    if (*text_of(node, attribute, text) == '#') {
        *text = '0';
    }
    if (strlen(text) + 1 == sizeof text) {
        fail_usage(reader->problem, "'%s...' is too long for a number", text);
        return fail_at(reader, node);
    }
    if (*text && !parse_integer(text, min, max, value, reader->problem)) {
        fail_within(reader->problem, "%s", attribute ? attribute : (const char *)node->name);
        return fail_at(reader, node);
    }
    return true;
}

struct candidate {
    xmlNode *device;
    int64_t product, revision;
};

static bool choose_device(const struct reader *reader, const xmlNode *root, uint32_t product,
                          struct candidate *best)
{
    bool several_products = false;

    for (xmlNode *device = child(child(child(root, "Descriptions"), "Devices"), "Device"); device;
         device = from(device->next, "Device")) {
        const xmlNode *type = child(device, "Type");
        struct candidate next = {device, -1, 0};

        if (type && (!read_number(reader, type, "ProductCode", 0, UINT32_MAX, &next.product) ||
                     !read_number(reader, type, "RevisionNo", 0, UINT32_MAX, &next.revision))) {
            return false;
        }
        if (next.product < 0) {
            continue;
        }
        several_products |= best->device && next.product != best->product;
        if (!best->device || (next.product == best->product ? next.revision > best->revision
                                                            : next.product == product)) {
            *best = next;
        }
    }
    if (!best->device) {
        fail_usage(reader->problem, "there is no Device with a ProductCode; is this an ESI file?");
    } else if (several_products && best->product != product) {
        fail_usage(reader->problem,
                   "it describes several products, but not 0x%08X; choose one with product-code=",
                   product);
    } else {
        return true;
    }
    return fail_at(reader, root);
}

static bool read_sync_manager(const struct reader *reader, const xmlNode *node, unsigned number,
                              struct ec_sm_layout *sm)
{
    const bool is_mailbox = number <= EC_SM_MAILBOX_IN;
    int64_t start = sm->start;
    int64_t length = sm->length;
    int64_t control = sm->control;
    char role[64];

    if (number >= EC_SM_COUNT || strcasecmp(text_of(node, NULL, role), esi_sm_name(number)) != 0) {
        fail_usage(reader->problem, "these encoders have the SyncManagers MBoxOut, MBoxIn, Outputs "
                                    "and Inputs, in that order");
        return fail_at(reader, node);
    }
    if (!read_number(reader, node, "StartAddress", number == EC_SM_OUTPUTS ? 0 : EC_RAM_START,
                     EC_MEMORY_SIZE - 1, &start) ||
        !read_number(reader, node, "ControlByte", 0, UINT8_MAX, &control) ||
        (is_mailbox &&
         !read_number(reader, node, "DefaultSize", EC_MIN_MAILBOX, EC_MAX_MAILBOX, &length))) {
        return false;
    }
    *sm = (struct ec_sm_layout){
        .start = (uint16_t)start, .length = (uint16_t)length, .control = (uint8_t)control};
    return true;
}

/* A file that does not mention a service says nothing certain about the firmware. */
static bool denies(const xmlNode *node, const char *attribute)
{
    char text[64];

    return node &&
           (strcasecmp(text_of(node, attribute, text), "false") == 0 || strcmp(text, "0") == 0);
}

/* Decimal or #x. Returns 0 if the element is missing or holds no such number. */
static uint32_t optional_number(const xmlNode *node)
{
    const struct reader quiet = {"", &(struct problem){0}};
    int64_t value = 0;

    return node && read_number(&quiet, node, NULL, 0, UINT32_MAX, &value) ? (uint32_t)value : 0;
}

/* The default of 1000h in the file's dictionary, or 0. */
static uint32_t device_type_of(const xmlNode *device)
{
    const xmlNode *objects = child(child(child(device, "Profile"), "Dictionary"), "Objects");
    xmlNode *object = child(objects, "Object");
    char text[64];

    while (object && optional_number(child(object, "Index")) != 0x1000) {
        object = from(object->next, "Object");
    }

    const xmlNode *data = child(child(object, "Info"), "DefaultData");

    if (!data) {
        return optional_number(child(child(object, "Info"), "DefaultValue"));
    }
    /* DefaultData lists the bytes, lowest first. */
    if (strlen(text_of(data, NULL, text)) != 8 || strspn(text, "0123456789abcdefABCDEF") != 8) {
        return 0;
    }
    return __builtin_bswap32((uint32_t)strtoul(text, NULL, 16));
}

/* The encoder profile if any channel has it, else the first one that is named, else 0. */
static uint32_t profile_of(const xmlNode *device, uint32_t device_type)
{
    uint32_t found = device_type & UINT16_MAX;

    for (xmlNode *profile = child(device, "Profile"); profile;
         profile = from(profile->next, "Profile")) {
        /* The profile itself, and then each of its channels. */
        for (xmlNode *node = profile; node;
             node = from(node == profile ? node->children : node->next, "ChannelInfo")) {
            const uint32_t number = optional_number(child(node, "ProfileNo"));

            found = found == 0 || number == ENCODER_PROFILE_NUMBER ? number : found;
        }
    }
    return found;
}

static void warn_unless_encoder(const struct reader *reader, const xmlNode *device,
                                const struct device_config *config)
{
    const uint32_t profile = profile_of(device, config->device_type);
    const xmlNode *name = child(device, "Name");
    char reason[64];
    char shown[64];

    if (profile == ENCODER_PROFILE_NUMBER) {
        return;
    }
    if (profile != 0) {
        snprintf(reason, sizeof reason, "has the profile %u, not %d", profile,
                 ENCODER_PROFILE_NUMBER);
    } else if (!child(device, "Sm")) {
        snprintf(reason, sizeof reason, "has no SyncManagers");
    } else if (child(device, "RxPdo")) {
        snprintf(reason, sizeof reason, "has outputs");
    } else {
        return;
    }
    text_of(name ? name : child(device, "Type"), NULL, shown);
    shown[strcspn(shown, "\r\n")] = '\0';
    log_note("warning: %s:%ld: '%s' %s; %s takes its identity, but still behaves as an encoder",
             reader->path, xmlGetLineNo(device), shown, reason, config->model->name);
}

static bool read_device(const struct reader *reader, const xmlNode *root,
                        struct device_config *config)
{
    const xmlNode *id = child(child(root, "Vendor"), "Id");
    struct candidate chosen = {0};
    struct ec_sm_layout sms[EC_SM_COUNT + 1] = {0};
    int64_t vendor = -1;
    unsigned number = 0;

    if (!choose_device(reader, root, config->identity.product_code, &chosen) ||
        (id && !read_number(reader, id, NULL, 0, UINT32_MAX, &vendor))) {
        return false;
    }
    if (vendor < 0) {
        fail_usage(reader->problem, "there is no Vendor with an Id");
        return fail_at(reader, root);
    }
    memcpy(sms, config->sms, sizeof config->sms);
    for (xmlNode *sm = child(chosen.device, "Sm"); sm; sm = from(sm->next, "Sm"), number++) {
        if (!read_sync_manager(reader, sm, number, &sms[number])) {
            return false;
        }
    }
    memcpy(config->sms, sms, sizeof config->sms);
    config->identity = (struct identity){(uint32_t)vendor, (uint32_t)chosen.product,
                                         (uint32_t)chosen.revision, config->identity.serial};

    const xmlNode *coe = child(child(chosen.device, "Mailbox"), "CoE");

    config->lacks_sdo_info = denies(coe, "SdoInfo");
    config->lacks_complete_access = denies(coe, "CompleteAccess");
    config->device_type = device_type_of(chosen.device);
    warn_unless_encoder(reader, chosen.device, config);
    return true;
}

/* libxml2 takes some 300 bytes for an element, quadratic time over its attributes, and expands
 * entities. So the text is measured first. */
static bool check_limits(const struct reader *reader, const char *text)
{
    size_t nodes = 0;
    size_t attributes = 0;

    for (const char *at = text; *at; at++) {
        const bool is_attribute = *at == '=' && strchr("\"'", at[1 + strspn(at + 1, " \t\n")]);

        attributes = *at == '<' ? 0 : attributes + is_attribute;
        nodes += is_attribute || (*at == '<' && at[1] != '/');
        if (*at == '<' && strncmp(at, "<!DOCTYPE", strlen("<!DOCTYPE")) == 0) {
            fail_usage(reader->problem, "an ESI file has no DOCTYPE and no entities; remove them");
        } else if (nodes > MAX_NODES || attributes > MAX_ATTRIBUTES) {
            fail_usage(reader->problem,
                       "an ESI file has at most %d elements and attributes, and an element %d "
                       "attributes",
                       MAX_NODES, MAX_ATTRIBUTES);
        } else {
            continue;
        }
        return fail_at_line(reader->problem, reader->path, text_line_at(text, at));
    }
    return true;
}

bool esi_read(const char *path, struct device_config *config, struct problem *problem)
{
    /* The text is UTF-8 by now, whatever it declares. Nothing outside it is ever fetched. */
    const int options = XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING |
                        XML_PARSE_IGNORE_ENC | XML_PARSE_BIG_LINES;
    const struct reader reader = {path, problem};
    char *text = text_file_read_whole(path, MAX_ESI_SIZE, problem);

    if (!text || !check_limits(&reader, text)) {
        free(text);
        return false;
    }

    xmlDoc *document = xmlReadMemory(text, (int)strlen(text), NULL, "UTF-8", options);
    const xmlError *error = xmlGetLastError();
    const bool done = document && read_device(&reader, xmlDocGetRootElement(document), config);

    if (!document) {
        fail_usage(problem, "this is not valid XML: %s",
                   error && error->message ? text_trim(error->message) : "it is empty");
        fail_at_line(problem, path, error ? error->line : 1);
    }
    xmlFreeDoc(document);
    free(text);
    return done;
}
