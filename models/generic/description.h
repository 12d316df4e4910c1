/* The data from which a generic EtherCAT slave is built. A reader of ENI or ESI files fills it in.
 *
 * Start with description_create. The description owns its arrays, and the texts and bytes that
 * description_keep has copied. A device_config only points to it, so it must outlive the device. */
#pragma once

#include "protocols/ethercat/wire/layout.h"
#include "protocols/od/identity.h"

enum {
    DESCRIPTION_CONFIG_DATA_SIZE = EC_SII_CONFIG_SIZE,
    DESCRIPTION_NOT_ASSIGNED = -1
};

struct described_entry {
    uint16_t index; /* 0 for padding */
    uint8_t subindex, bits;
    enum od_type type; /* 0 if unknown: then it follows from `bits` */
    const char *name;  /* may be NULL, like every name here */
};

struct described_pdo {
    uint16_t index;
    const char *name;
    bool is_output; /* an RxPDO */
    bool is_fixed;  /* the master cannot change its entries */
    int sm;         /* or DESCRIPTION_NOT_ASSIGNED. The PDOs of a SyncManager keep their order. */
    size_t entry_count;
    struct described_entry *entries;
};

/* One sub-index of the dictionary. If an address occurs twice, the first counts. */
struct described_object {
    uint16_t index;
    uint8_t subindex;
    const char *name;      /* at sub-index 0, the object's name */
    enum od_shape shape;   /* at sub-index 0 */
    enum od_type type;     /* 0 if unknown: then it follows from `bits` */
    unsigned bits;         /* needed for texts, octets and unknown types */
    enum od_access access; /* OD_RO, OD_RW, OD_RW_PREOP, or another OD_WRITE_IN */
    bool is_mappable;
    const uint8_t *initial; /* in wire order; missing bytes are 0 */
    size_t initial_size;

    /* Only an EDS file gives these. */
    bool adds_node_id; /* to `initial` */
    int64_t min, max;  /* as in struct od_row */
};

/* One SDO download of the project's start-up list. */
struct described_download {
    uint16_t index;
    uint8_t subindex;
    bool is_complete_access;
    const uint8_t *data;
    size_t size;
};

struct slave_description {
    const char *name, *vendor, *group; /* the name is the type, as in 1008h and the SII */
    struct identity identity;

    /* A letter for each port from port 0: Y is Ethernet, K is E-bus, and any other means none.
     * Empty means YY. */
    char physics[EC_PORT_COUNT + 1];
    bool has_firmware; /* without it, AL status is a copy of AL control */
    enum ec_clock_kind clock;
    uint16_t assign_activate; /* for 0980h in the SII's DC mode; 0 for no such mode */
    uint32_t device_type;     /* 1000h; its low word is the profile, as 402 or 406 */

    /* By number, each with its role. A mailbox uses 0 and 1. The length of a SyncManager for
     * process data is the configured one, or 0 to add up its PDOs. */
    struct ec_sm_layout sms[EC_MAX_SMS];
    uint16_t min_mailbox, max_mailbox;    /* other lengths that it accepts; 0 for none */
    struct ec_sm_layout boot_mailbox[2];  /* with FoE; length 0 if it is the usual mailbox */
    unsigned protocols;                   /* a set of enum ec_protocol */
    enum ec_fmmu_use fmmus[EC_MAX_FMMUS]; /* all unused: they follow from the SyncManagers */

    /* The first bytes of the SII. With size 0 they follow from the fields above. */
    uint8_t config_data[DESCRIPTION_CONFIG_DATA_SIZE];
    size_t config_data_size;

    /* The dictionary holds every entry of a PDO, every object of the start-up list, and 1000h,
     * 1008h, 1018h, 1C00h and the objects for mapping and assignment, even if `objects` does not.
     * The defaults of the mapping and the assignment always come from `pdos`. */
    size_t pdo_count, object_count, download_count;
    struct described_pdo *pdos;
    struct described_object *objects;
    struct described_download *downloads;

    struct kept_block *kept;
};

/* All return NULL when out of memory. */
struct slave_description *description_create(void);
void description_free(struct slave_description *description);

/* Each appends a zeroed element. The pointer is valid until the next one of its kind is added. */
struct described_pdo *description_add_pdo(struct slave_description *description);
struct described_entry *description_add_entry(struct described_pdo *pdo);
struct described_object *description_add_object(struct slave_description *description);
struct described_download *description_add_download(struct slave_description *description);

/* A copy that lives as long as the description. A zero byte follows it, so it suits texts too. */
void *description_keep(struct slave_description *description, const void *data, size_t size);

/* Whether an assigned PDO maps any sub-index of that object. */
bool description_maps(const struct slave_description *description, unsigned index);

/* Whether the slave has that port. */
bool description_has_port(const struct slave_description *description, unsigned port);
