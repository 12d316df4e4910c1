/* Receives a bench's frames and events on the bus path: it must not wait, allocate or change the
 * bench. To act, it brings a timer forward. */
#pragma once

#include "models/device/device.h"
#include "protocols/canopen/wire/frame.h"
#include "protocols/ethercat/chain/chain.h"

/* A frame at one end of the EtherCAT line: as it came in, or as it went out. */
struct observed_frame {
    int64_t time_ns;
    enum ec_end end;
    bool incoming;
    const uint8_t *bytes;
    size_t size;
    const struct ec_frame *parsed;
};

/* Every hook is optional. */
struct observer {
    /* `device` is NULL for an event of a shaft or a bus. */
    void (*event)(void *owner, const struct device *device, const struct event *event);
    /* Called once the answer is on its way, and before the firmware reacts to the frame. */
    void (*ethercat)(void *owner, const struct observed_frame *frame);
    /* Called before the nodes react. `incoming` is false for the devices' own frames. */
    void (*can)(void *owner, const struct co_frame *frame, bool incoming, int64_t now_ns);
    void *owner;
    struct observer *next;
};
