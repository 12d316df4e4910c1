/* Reads XML in chunks without building a tree: without a network, without entities, and within
 * limits. It reports only the start of each element. */
#pragma once

#include <libxml/parser.h>

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

enum {
    XML_STREAM_MAX_DEPTH = 256,
    XML_STREAM_MAX_ATTRIBUTES = 1024,
    XML_STREAM_VALUE_SIZE = 1024
};

struct xml_stream {
    /* Its owner sets these, and zeroes the rest. */
    const char *name; /* for messages */
    size_t max_size;
    void (*on_element)(struct xml_stream *stream);
    struct problem *problem;

    bool failed;

    /* During on_element: the names from the root, which is at depth 0, down to the element. */
    size_t depth;
    const char *path[XML_STREAM_MAX_DEPTH];

    xmlParserCtxt *parser;
    size_t size;
    size_t attribute_count;
    const xmlChar **attributes;
    size_t assignments; /* since the latest '<' */
    bool after_equals;
    char value[XML_STREAM_VALUE_SIZE];
};

bool xml_stream_feed(struct xml_stream *stream, const char *bytes, size_t size);

/* Call in any case. With `is_complete`, fails if the document is cut short. */
bool xml_stream_end(struct xml_stream *stream, bool is_complete);

/* Keeps the first error, with its line, and stops the reading. */
PRINTF_LIKE(2) void xml_stream_fail(struct xml_stream *stream, const char *format, ...);

/* The trimmed value, until the next call; NULL if the element has no such attribute. */
const char *xml_stream_attribute(struct xml_stream *stream, const char *name);

/* Gives `absent` for a missing or empty attribute, and on failure. */
double xml_stream_number(struct xml_stream *stream, const char *name, double absent);
