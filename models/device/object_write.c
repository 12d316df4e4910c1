/* A change of an object from inside the device, on either bus. */
#include "models/device/device.h"
#include "protocols/canopen/node/node.h"

enum od_abort device_write_object(struct device *device, uint32_t address, int64_t value,
                                  int64_t now_ns)
{
    const struct od_row *row = od_find(&device->od, address >> 8, address & 0xFF);

    if (!row) {
        return od_missing_abort_code(&device->od, address >> 8);
    }
    if (device->node) {
        return co_node_write_locally(device->node, row, value, now_ns);
    }
    return od_write_number(&device->od, row, value, now_ns);
}
