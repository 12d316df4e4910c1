/* Finds one device among those of an ESI file. */
#pragma once

#include "sim/formats/xml_file.h"

#define MAX_ESI_SIZE ((size_t)32 << 20)

/* Without a product, the file must have only one. Without a revision, the highest counts. */
struct esi_choice {
    bool has_product, has_revision;
    uint32_t product, revision;
    bool takes_only_product; /* a file with one product will do, whatever `product` is */
};

struct esi_device {
    struct xml_file file;
    const xmlNode *root, *node;
    uint32_t vendor, product, revision;
};

/* Call xml_close on its file in either case. */
bool esi_open_device(struct esi_device *device, const char *path, const struct esi_choice *choice,
                     struct problem *problem);

/* The default of 1000h in its dictionary, or 0. */
uint32_t esi_device_type(const struct esi_device *device);

/* The encoders' profile if any channel has it, else the first one that is named, else 0. */
uint32_t esi_profile(const struct esi_device *device);

/* A Device element in a file's text. */
struct esi_span {
    char *start, *end;
    uint32_t product, revision;
};

/* Both are much faster than parsing, and leave errors to the parser. Start with span->end at the
 * start of the text. */
bool esi_scan_device(struct esi_span *span);
bool esi_scan_vendor(char *text, uint32_t *vendor);
