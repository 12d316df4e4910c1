#include "sim/formats/xml_file.h"

#include <ctype.h>
#include <libxml/parser.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/quantity.h"
#include "sim/util/text/text_file.h"

enum {
    MAX_ATTRIBUTES = 64,
    LONGEST_NUMBER = 62
};

bool xml_is(const xmlNode *node, const char *name)
{
    return node && node->type == XML_ELEMENT_NODE && xmlStrcasecmp(node->name, BAD_CAST name) == 0;
}

static const xmlNode *first_from(const xmlNode *node, const char *name)
{
    while (node && !xml_is(node, name)) {
        node = node->next;
    }
    return node;
}

const xmlNode *xml_child(const xmlNode *parent, const char *path)
{
    while (parent && *path) {
        const size_t length = strcspn(path, "/");
        char name[XML_TEXT_SIZE];

        snprintf(name, sizeof name, "%.*s", (int)length, path);
        parent = first_from(parent->children, name);
        path += length + (path[length] == '/');
    }
    return parent;
}

const xmlNode *xml_next(const xmlNode *node)
{
    return first_from(node->next, (const char *)node->name);
}

size_t xml_place(const xmlNode *node)
{
    size_t place = 1;

    for (const xmlNode *other = node->prev; other; other = other->prev) {
        place += xml_is(other, (const char *)node->name);
    }
    return place;
}

const xmlNode *xml_attribute(const xmlNode *node, const char *name)
{
    const xmlAttr *found = node ? node->properties : NULL;

    while (found && xmlStrcasecmp(found->name, BAD_CAST name) != 0) {
        found = found->next;
    }
    return (const xmlNode *)found;
}

/* As in "slave 3 'Drive': InitCmds/InitCmd[4]/Data", since a file may be one long line. */
static void add_element_path(const struct xml_file *file, const xmlNode *node)
{
    char path[256] = "";
    char rest[sizeof path];

    for (; node && node->type != XML_DOCUMENT_NODE && !xml_is(node, file->format->unit);
         node = node->parent) {
        char place[32] = "";

        if (node->type == XML_ELEMENT_NODE && (xml_place(node) > 1 || xml_next(node))) {
            snprintf(place, sizeof place, "[%zu]", xml_place(node));
        }
        memcpy(rest, path, sizeof rest);
        snprintf(path, sizeof path, "%s%.32s%s%s%.180s",
                 node->type == XML_ATTRIBUTE_NODE ? "@" : "", (const char *)node->name, place,
                 *rest ? "/" : "", rest);
    }
    if (*path) {
        fail_within(file->problem, "%s", path);
    }
    if (xml_is(node, file->format->unit)) {
        file->format->name_unit(node, path, sizeof path);
        fail_within(file->problem, "%s", path);
    }
}

/* The problem has its text already. */
static bool fail_at(struct xml_file *file, const xmlNode *node, long line)
{
    if (file->format->unit) {
        add_element_path(file, node);
    }
    file->failed = true;
    return fail_at_line(file->problem, file->path, line);
}

bool xml_fail(struct xml_file *file, const xmlNode *node, const char *format, ...)
{
    char text[sizeof file->problem->text];
    va_list arguments;

    if (file->failed) {
        return false;
    }
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fail_usage(file->problem, "%s", text);

    const xmlNode *element = node && node->type == XML_ATTRIBUTE_NODE ? node->parent : node;

    return fail_at(file, node, max_i64(xmlGetLineNo(element), 1));
}

void *xml_allocated(struct xml_file *file, void *memory)
{
    if (!memory && !file->failed) {
        file->failed = true;
        fail_bench(file->problem, "out of memory");
    }
    return memory;
}

const xmlNode *xml_require(struct xml_file *file, const xmlNode *parent, const char *path)
{
    const xmlNode *node = xml_child(parent, path);
    char text[XML_TEXT_SIZE];

    if (!*xml_text(node, text)) {
        xml_fail(file, parent, "%s is %s", path, node ? "empty" : "missing");
    }
    return node;
}

/* The length of a control character in UTF-8, or of one that breaks or reverses a line; or 0. */
static size_t control_length(const unsigned char *at)
{
    if (*at == 0xC2 && at[1] < 0xA0) {
        return 2;
    }
    if (*at == 0xE2 && ((at[1] == 0x80 && at[2] >= 0xA8 && at[2] <= 0xAE) ||
                        (at[1] == 0x81 && at[2] >= 0xA6 && at[2] <= 0xA9))) {
        return 3;
    }
    return *at <= ' ' || *at == 0x7F;
}

char *xml_text(const xmlNode *node, char text[XML_TEXT_SIZE])
{
    xmlChar *content = node ? xmlNodeGetContent(node) : NULL;
    size_t length = 0;

    for (const xmlChar *at = content; at && *at;) {
        const size_t control = control_length(at);
        const size_t size = control ? control : (size_t)max_i64(xmlUTF8Size(at), 1);

        if (length + size >= XML_TEXT_SIZE) {
            break;
        }
        if (!control) {
            memcpy(text + length, at, size);
            length += size;
        } else if (length > 0 && (*at == ' ' || text[length - 1] != ' ')) {
            text[length++] = ' ';
        }
        at += size;
    }
    while (length > 0 && text[length - 1] == ' ') {
        length--;
    }
    text[length] = '\0';
    xmlFree(content);
    return text;
}

bool xml_text_is(const xmlNode *node, const char *word)
{
    char text[XML_TEXT_SIZE];

    return strcasecmp(xml_text(node, text), word) == 0;
}

bool xml_is_true(const xmlNode *node)
{
    return xml_text_is(node, "1") || xml_text_is(node, "true");
}

int64_t xml_number(struct xml_file *file, const xmlNode *node, int64_t min, int64_t max,
                   int64_t absent)
{
    char text[XML_TEXT_SIZE];
    struct problem problem;
    int64_t value = absent;

    if (*xml_text(node, text) == '#') {
        *text = '0';
    }
    if (strlen(text) > LONGEST_NUMBER) {
        xml_fail(file, node, "'%.*s...' is too long for a number", LONGEST_NUMBER, text);
    } else if (*text && !parse_integer(text, min, max, &value, &problem)) {
        /* With a unit, the element's path names it. */
        xml_fail(file, node, "%s%s%s", file->format->unit ? "" : (const char *)node->name,
                 file->format->unit ? "" : ": ", problem.text);
    }
    return value;
}

unsigned xml_required_number(struct xml_file *file, const xmlNode *parent, const char *path,
                             unsigned max)
{
    return (unsigned)xml_number(file, xml_require(file, parent, path), 0, max, 0);
}

uint32_t xml_u32(struct xml_file *file, const xmlNode *node)
{
    return (uint32_t)xml_number(file, node, INT32_MIN, UINT32_MAX, 0);
}

size_t xml_bytes(struct xml_file *file, const xmlNode *node, uint8_t *bytes, size_t capacity)
{
    xmlChar *content = node ? xmlNodeGetContent(node) : NULL;
    size_t count = 0;

    for (const xmlChar *at = content; at && *at;) {
        if (isspace(*at)) {
            at++;
            continue;
        }
        if (!isxdigit(at[0]) || !isxdigit(at[1])) {
            xml_fail(file, node, "this takes pairs of hexadecimal digits; byte %zu is none",
                     count + 1);
            break;
        }
        if (count < capacity) {
            bytes[count] = (uint8_t)strtoul((char[]){(char)at[0], (char)at[1], '\0'}, NULL, 16);
        }
        count++;
        at += 2;
    }
    xmlFree(content);
    return count;
}

/* libxml2 takes some 300 bytes for an element, quadratic time over its attributes, and expands
 * entities. So the text is measured first. */
static bool check_limits(struct xml_file *file, const char *text)
{
    const struct xml_format *format = file->format;
    size_t nodes = 0;
    size_t attributes = 0;

    for (const char *at = strpbrk(text, "<="); at; at = strpbrk(at + 1, "<=")) {
        const bool is_attribute = *at == '=' && strchr("\"'", at[1 + strspn(at + 1, " \t\n")]);

        attributes = *at == '<' ? 0 : attributes + is_attribute;
        nodes += is_attribute || (*at == '<' && at[1] != '/');
        if (*at == '<' && strncmp(at, "<!DOCTYPE", strlen("<!DOCTYPE")) == 0) {
            fail_usage(file->problem, "an %s file has no DOCTYPE and no entities; remove them",
                       format->name);
        } else if (nodes > format->max_nodes || attributes > MAX_ATTRIBUTES) {
            fail_usage(file->problem,
                       "an %s file has at most %zu elements and attributes, and an element %d "
                       "attributes",
                       format->name, format->max_nodes, MAX_ATTRIBUTES);
        } else {
            continue;
        }
        return fail_at(file, NULL, text_line_at(text, at));
    }
    return true;
}

/* Only now does the parser still have the elements that are open. The type of `reported` differs
 * between versions of libxml2. */
static void note_error(void *context, const xmlError *reported)
{
    const xmlParserCtxt *parser = context;
    struct xml_file *file = parser->_private;
    char message[256];

    if (file->failed || reported->level != XML_ERR_FATAL) {
        return;
    }
    snprintf(message, sizeof message, "%s", reported->message ? reported->message : "");
    if (parser->node && parser->input && !xmlStrchr(parser->input->cur, '>')) {
        fail_usage(file->problem, "this is not valid XML: the file is cut short here");
    } else {
        fail_usage(file->problem, "this is not valid XML: %s", text_trim(message));
    }
    /* The text ends with a line break, so its end is on a line that the file does not have. */
    fail_at(file, parser->node,
            max_i64(reported->line - (parser->input && !*parser->input->cur), 1));
}

const xmlNode *xml_parse(struct xml_file *file, const char *text)
{
    /* The text is UTF-8 by now, whatever it declares. Nothing outside it is ever fetched. */
    const int options = XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING |
                        XML_PARSE_IGNORE_ENC | XML_PARSE_BIG_LINES;
    xmlParserCtxt *parser =
        check_limits(file, text) ? xml_allocated(file, xmlNewParserCtxt()) : NULL;

    if (!parser) {
        return NULL;
    }
    parser->_private = file;
    parser->sax->serror = (xmlStructuredErrorFunc)note_error;
    file->document = xmlCtxtReadMemory(parser, text, (int)strlen(text), NULL, "UTF-8", options);
    xmlFreeParserCtxt(parser);
    if (!file->document) {
        xml_fail(file, NULL, "this is not valid XML: it is empty");
    }
    return file->failed ? NULL : xmlDocGetRootElement(file->document);
}

const xmlNode *xml_open(struct xml_file *file)
{
    char *text = text_file_read_whole(file->path, file->format->max_size, file->problem);
    const xmlNode *root = text ? xml_parse(file, text) : NULL;

    file->failed = root == NULL;
    free(text);
    return root;
}

void xml_close(struct xml_file *file)
{
    xmlFreeDoc(file->document);
    file->document = NULL;
}
