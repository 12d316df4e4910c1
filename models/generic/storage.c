#include "models/generic/storage.h"

#include <stdlib.h>

struct generic_storage *generic_storage_add(struct generic_slave *slave, size_t size)
{
    struct generic_storage *block = calloc(1, sizeof *block + size);

    if (!block) {
        od_fail(&slave->base.device.od, 0, 0, "out of memory");
        return NULL;
    }
    block->next = slave->storage;
    block->slave = slave;
    slave->storage = block;
    return block;
}

void generic_storage_free(struct generic_slave *slave)
{
    while (slave->storage) {
        struct generic_storage *block = slave->storage;

        slave->storage = block->next;
        free(block);
    }
}
