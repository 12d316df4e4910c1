/* The memory that a generic slave allocates while it is built. */
#pragma once

#include "models/generic/generic_slave.h"

/* One block. It is the owner of the row whose value it holds, so a row's hook finds the slave. */
struct generic_storage {
    struct generic_storage *next;
    struct generic_slave *slave;
    _Alignas(max_align_t) uint8_t bytes[];
};

/* A zeroed block. Without memory it returns NULL, and leaves an error in the dictionary. */
struct generic_storage *generic_storage_add(struct generic_slave *slave, size_t size);
void generic_storage_free(struct generic_slave *slave);
