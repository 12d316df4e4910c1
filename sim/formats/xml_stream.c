#include "sim/formats/xml_stream.h"

#include <libxml/SAX2.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/text/text_file.h"

/* libxml2 passes each attribute as five pointers. */
enum {
    ATTRIBUTE_NAME = 0,
    ATTRIBUTE_VALUE = 3,
    ATTRIBUTE_END = 4,
    ATTRIBUTE_POINTERS = 5
};

void xml_stream_fail(struct xml_stream *stream, const char *format, ...)
{
    char text[sizeof stream->problem->text];
    va_list arguments;

    if (stream->failed) {
        return;
    }
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    stream->failed = true;
    fail_usage(stream->problem, "%s, line %d: %s", stream->name,
               stream->parser ? xmlSAX2GetLineNumber(stream->parser) : 1, text);
}

const char *xml_stream_attribute(struct xml_stream *stream, const char *name)
{
    for (size_t i = 0; i < stream->attribute_count; i++) {
        const xmlChar **attribute = stream->attributes + i * ATTRIBUTE_POINTERS;
        const size_t length = (size_t)(attribute[ATTRIBUTE_END] - attribute[ATTRIBUTE_VALUE]);

        if (strcmp((const char *)attribute[ATTRIBUTE_NAME], name) != 0) {
            continue;
        }
        if (length >= sizeof stream->value) {
            xml_stream_fail(stream, "'%s' has more than %zu bytes", name, sizeof stream->value - 1);
            return NULL;
        }
        memcpy(stream->value, attribute[ATTRIBUTE_VALUE], length);
        stream->value[length] = '\0';
        return text_trim(stream->value);
    }
    return NULL;
}

double xml_stream_number(struct xml_stream *stream, const char *name, double absent)
{
    const char *text = xml_stream_attribute(stream, name);
    char *end = NULL;

    if (!text || !*text) {
        return absent;
    }

    const double value = strtod(text, &end);

    if (*end) {
        xml_stream_fail(stream, "%s=\"%.60s\" is not a number", name, text);
    }
    return *end ? absent : value;
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int namespace_count, const xmlChar **namespaces, int attribute_count,
                     int default_count, const xmlChar **attributes)
{
    struct xml_stream *stream = context;

    (void)prefix, (void)uri, (void)namespace_count, (void)namespaces, (void)default_count;
    if (stream->depth == XML_STREAM_MAX_DEPTH) {
        xml_stream_fail(stream, "elements are nested at most %d deep", XML_STREAM_MAX_DEPTH);
    }
    if (!stream->failed) {
        stream->path[stream->depth] = (const char *)name;
        stream->attributes = attributes;
        stream->attribute_count = (size_t)attribute_count;
        stream->on_element(stream);
    }
    stream->depth++;
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)name, (void)prefix, (void)uri;
    ((struct xml_stream *)context)->depth--;
}

static void on_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id)
{
    struct xml_stream *stream = context;

    (void)name, (void)public_id, (void)system_id;
    xml_stream_fail(stream, "it may have no DOCTYPE and no entities");
    xmlStopParser(stream->parser);
}

/* The type of `reported` differs between versions of libxml2. */
static void on_error(void *context, const xmlError *reported)
{
    char message[256];

    if (reported->level == XML_ERR_FATAL) {
        snprintf(message, sizeof message, "%s", reported->message ? reported->message : "");
        message[strcspn(message, "\n")] = '\0';
        xml_stream_fail(context, "this is not valid XML: %s", message);
    }
}

/* libxml2 takes quadratic time over an element's attributes, so they are counted first. */
static void check_limits(struct xml_stream *stream, const char *bytes, size_t size)
{
    stream->size += size;
    if (stream->size > stream->max_size) {
        xml_stream_fail(stream, "it may have at most %zu MiB", stream->max_size >> 20);
    }
    for (const char *at = bytes; at < bytes + size; at++) {
        if ((unsigned char)*at <= ' ') { /* also the zero bytes of UTF-16 */
            continue;
        }
        stream->assignments += stream->after_equals && (*at == '"' || *at == '\'');
        stream->assignments = *at == '<' ? 0 : stream->assignments;
        stream->after_equals = *at == '=';
        if (stream->assignments > XML_STREAM_MAX_ATTRIBUTES) {
            xml_stream_fail(stream, "an element has at most %d attributes",
                            XML_STREAM_MAX_ATTRIBUTES);
        }
    }
}

static void parse(struct xml_stream *stream, const char *bytes, size_t size, bool is_last)
{
    /* libxml2 reports a wrong encoding only to the thread's handler. */
    xmlSetStructuredErrorFunc(stream, (xmlStructuredErrorFunc)on_error);
    if (xmlParseChunk(stream->parser, bytes, (int)size, is_last) != XML_ERR_OK &&
        (!stream->parser->wellFormed || stream->parser->disableSAX)) {
        xml_stream_fail(stream, "this is not valid XML");
    }
    xmlSetStructuredErrorFunc(NULL, NULL);
}

bool xml_stream_feed(struct xml_stream *stream, const char *bytes, size_t size)
{
    xmlSAXHandler handlers = {.initialized = XML_SAX2_MAGIC,
                              .internalSubset = on_doctype,
                              .startElementNs = on_start,
                              .endElementNs = on_end,
                              .serror = (xmlStructuredErrorFunc)on_error};

    if (!stream->parser) {
        stream->parser = xmlCreatePushParserCtxt(&handlers, stream, NULL, 0, NULL);
        if (!stream->parser) {
            stream->failed = true;
            return fail_bench(stream->problem, "out of memory");
        }
        /* Without a DOCTYPE, only entities such as &amp; can be replaced. */
        xmlCtxtUseOptions(stream->parser, XML_PARSE_NONET | XML_PARSE_NOENT);
    }
    check_limits(stream, bytes, size);
    if (!stream->failed) {
        parse(stream, bytes, size, false);
    }
    return !stream->failed;
}

bool xml_stream_end(struct xml_stream *stream, bool is_complete)
{
    if (is_complete && !stream->parser) {
        xml_stream_fail(stream, "it is empty");
    }
    if (is_complete && !stream->failed) {
        parse(stream, NULL, 0, true);
    }
    xmlFreeParserCtxt(stream->parser);
    stream->parser = NULL;
    return is_complete && !stream->failed;
}
