/* The elements that ESI and ENI files have in common. */
#pragma once

#include "models/generic/description.h"
#include "sim/formats/xml_file.h"

enum {
    MAX_SLAVE_PDOS = 1024,
    MAX_PDO_ENTRIES = 255,
    MAX_SLAVE_DOWNLOADS = 16384,
    MAX_DOWNLOAD_SIZE = 65535
};

/* What a module's slot adds to the indexes that are marked DependOnSlot. */
struct slot_offsets {
    unsigned pdo, object;
};

struct slave_reader {
    struct xml_file *file;
    struct slave_description *description;
    struct slot_offsets slot;
};

/* The node's text, kept in the description; NULL if it is empty. */
const char *slave_keep_text(const struct slave_reader *reader, const xmlNode *node);

/* The Name of `parent`, in English if there are several. */
const xmlNode *slave_english_name(const xmlNode *parent);

/* The Index of `parent`, with the offset if it depends on the slot. */
uint16_t slave_read_index(const struct slave_reader *reader, const xmlNode *parent,
                          unsigned slot_offset);

/* For a name of IEC 61131, such as UDINT. 0 if it is unknown, or has not that many bits. */
enum od_type slave_data_type(const char *name, unsigned bits);

void slave_read_physics(const struct slave_reader *reader, const xmlNode *node);

/* A member of enum ec_protocol for a name such as CoE, or 0. */
unsigned slave_protocol(const char *name);

/* The profile in a Profile element or its channels; the encoders' if any channel has that. */
uint32_t slave_read_profile(struct xml_file *file, const xmlNode *profile);

/* Adds an RxPdo or TxPdo, unless the description has one with its index. */
void slave_read_pdo(const struct slave_reader *reader, const xmlNode *node, int sm);

/* Adds a CoE InitCmd if it is a download. */
void slave_read_download(const struct slave_reader *reader, const xmlNode *node);

const struct described_pdo *slave_find_pdo(const struct slave_description *description,
                                           unsigned index);

/* The size of the PDOs that are assigned to a SyncManager. */
unsigned slave_assigned_bits(const struct slave_description *description, int sm);

/* A terminal on the E-bus without firmware, which usually has no clock of its own. */
bool slave_is_simple_terminal(const struct slave_description *description);
