/* Where the mapped objects of a slave are in the images of the built-in master. */
#pragma once

#include "protocols/ethercat/master/master.h"
#include "protocols/od/dictionary.h"

struct image_entry {
    uint8_t *image; /* NULL if there is no such entry */
    size_t first_bit;
    unsigned bits;
};

/* `role` is EC_ROLE_INPUTS or EC_ROLE_OUTPUTS. The dictionary must be at its defaults. */
struct image_entry image_find(const struct ec_master_slave *slave, const struct od *od,
                              enum ec_sm_role role, uint32_t address);

/* Returns the number of entries of one bit, and stores them unless `entries` is NULL. */
size_t image_list_bits(const struct ec_master_slave *slave, const struct od *od,
                       enum ec_sm_role role, struct image_entry *entries);

/* At most 64 bits count. A missing entry reads 0, and ignores a write. */
uint64_t image_get(const struct image_entry *entry);
void image_set(const struct image_entry *entry, uint64_t value);
