/* The PDOs that 1C10h and on assign to each SyncManager, resolved so that a cycle needs no look-up.
 */
#pragma once

#include "protocols/ethercat/wire/layout.h"
#include "protocols/od/dictionary.h"

#define EC_MAX_PROCESS_DATA 4096 /* bytes of one SyncManager */
#define EC_PDO_ASSIGNMENT 0x1C10

/* A mapped object. Padding has no field. */
struct ec_field {
    const struct od_row *row;
    const uint8_t *bytes; /* of the value, if its owner holds all that are mapped; or NULL */
    uint16_t first_bit;
    uint8_t bits;
    bool is_whole_bytes; /* and a number */
};

struct ec_sm_data {
    const struct ec_field *fields;
    uint16_t count;
    uint16_t size; /* of the PDOs, in bytes */
    bool is_plain; /* all fields are whole bytes, without padding */
};

struct ec_assignment {
    unsigned inputs, outputs; /* a bit for each SyncManager with data */
    struct ec_sm_data sms[EC_MAX_SMS];

    /* The owner's room for the fields of all SyncManagers. */
    struct ec_field *fields;
    size_t capacity;
};

void ec_assignment_clear(struct ec_assignment *assignment);

/* Returns an AL status code, or 0. After an error, the assignment is empty. */
uint16_t ec_assignment_resolve(struct ec_assignment *assignment, const struct ec_layout *layout,
                               const struct od *od);

/* The bytes of the PDOs that the dictionary now assigns to that SyncManager. */
size_t ec_assigned_size(const struct od *od, unsigned sm);

/* The length of a SyncManager while the dictionary is at its defaults. */
unsigned ec_sm_default_length(const struct ec_layout *layout, const struct od *od, unsigned number);

enum {
    EC_FIRST_RXPDO = 0x1600,
    EC_FIRST_TXPDO = 0x1A00,
    EC_PDOS_PER_DIRECTION = 0x200
};

static inline bool ec_is_pdo_index(unsigned index)
{
    return index - EC_FIRST_RXPDO < EC_PDOS_PER_DIRECTION ||
           index - EC_FIRST_TXPDO < EC_PDOS_PER_DIRECTION;
}

/* Whether a mapping entry only fills a gap: it has the index 0, or that of a data type. */
static inline bool ec_entry_is_padding(uint32_t entry)
{
    return entry >> 16 < 0x20;
}

/* Each takes sm->size bytes; ec_sm_pack needs room for 8 more. Without `data`, ec_sm_unpack sets
 * the objects to 0. */
void ec_sm_pack(const struct ec_sm_data *sm, const struct od *od, uint8_t *data);
void ec_sm_unpack(const struct ec_sm_data *sm, const struct od *od, const uint8_t *data);

/* The field that maps this address, or NULL. */
const struct ec_field *ec_sm_find_field(const struct ec_sm_data *sm, uint32_t address);
