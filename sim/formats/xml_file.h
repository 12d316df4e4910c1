/* Reads the XML of ESI and ENI files: without a network, without entities, and within limits.
 * Names match in any letter case. A NULL node is an element that is missing. The first error is
 * kept and the reading goes on, so a caller checks `failed` before it relies on a value. */
#pragma once

#include <libxml/tree.h>

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

enum {
    XML_TEXT_SIZE = 128
};

struct xml_format {
    const char *name; /* as in "ESI" */
    size_t max_size, max_nodes;
    /* Optional: an error within such an element names it, and the path from there. */
    const char *unit;
    void (*name_unit)(const xmlNode *unit, char *text, size_t size);
};

struct xml_file {
    const struct xml_format *format;
    const char *path;
    struct problem *problem;
    xmlDoc *document;
    bool failed;
};

/* Each gives the root element, or NULL. Close the file in either case. */
const xmlNode *xml_open(struct xml_file *file);
const xmlNode *xml_parse(struct xml_file *file, const char *text);
void xml_close(struct xml_file *file);

/* Returns false. */
PRINTF_LIKE(3) bool xml_fail(struct xml_file *file, const xmlNode *node, const char *format, ...);

/* Passes on the result of an allocation, and fails if it is NULL. */
void *xml_allocated(struct xml_file *file, void *memory);

bool xml_is(const xmlNode *node, const char *name);

/* The first element at a path such as "Info/Name". */
const xmlNode *xml_child(const xmlNode *parent, const char *path);

/* The next element of the same name; and its place among those, from 1. */
const xmlNode *xml_next(const xmlNode *node);
size_t xml_place(const xmlNode *node);

#define XML_EACH(node, parent, path)                                                               \
    for (const xmlNode *(node) = xml_child(parent, path); (node) != NULL; (node) = xml_next(node))

/* The functions below take an attribute like an element. */
const xmlNode *xml_attribute(const xmlNode *node, const char *name);

/* Like xml_child, but fails if there is none. */
const xmlNode *xml_require(struct xml_file *file, const xmlNode *parent, const char *path);

/* One line without control characters, trimmed and cut to size. */
char *xml_text(const xmlNode *node, char text[XML_TEXT_SIZE]);
bool xml_text_is(const xmlNode *node, const char *word);
bool xml_is_true(const xmlNode *node);

/* Decimal, or hexadecimal after #x. Gives `absent` for a missing or empty node, and on failure. */
int64_t xml_number(struct xml_file *file, const xmlNode *node, int64_t min, int64_t max,
                   int64_t absent);

/* A number from 0 to `max` that must be there. */
unsigned xml_required_number(struct xml_file *file, const xmlNode *parent, const char *path,
                             unsigned max);

/* 32 bits, which tools write with or without a sign. 0 if it is missing. */
uint32_t xml_u32(struct xml_file *file, const xmlNode *node);

/* Pairs of hexadecimal digits. Stores at most `capacity` bytes, and returns how many there are. */
size_t xml_bytes(struct xml_file *file, const xmlNode *node, uint8_t *bytes, size_t capacity);
