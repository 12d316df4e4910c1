/* The station addresses or the FMMUs of all slaves on a route, sorted, so that a datagram finds
 * its slaves without a visit to the others. */
#pragma once

#include "protocols/ethercat/esc/preview.h"

enum {
    EC_MAX_STATIONS = 2 /* of a slave: its address and its alias */
};

/* A station address, or the logical bits of an FMMU. */
struct ec_address_range {
    uint64_t first, end;
    uint64_t highest_end; /* of this range and all before it */
    uint32_t stop;        /* the slave's place on the route */
    uint8_t action;       /* of an FMMU: EC_READS, EC_WRITES or both */
    struct esc_preview preview;
};

struct ec_address_table {
    struct ec_address_range *ranges; /* the owner's array */
    size_t count, latest_found;
    bool is_current;
    unsigned missed_lookups; /* since it was outdated */
};

static inline void ec_address_table_outdate(struct ec_address_table *table)
{
    table->is_current = false;
    table->missed_lookups = 0;
}

/* Call for each slave of an emptied table. It needs room for all that a slave can have. */
void ec_address_table_add_stations(struct ec_address_table *table, struct esc *esc, size_t stop);
void ec_address_table_add_fmmus(struct ec_address_table *table, struct esc *esc, size_t stop);

/* Call after the last slave. */
void ec_address_table_complete(struct ec_address_table *table);

/* The index of the first range that ends after `address`, or the count. */
size_t ec_address_table_find(struct ec_address_table *table, uint64_t address);
