/* The EtherCAT line of a capture: passes each datagram to the models that it addresses. */
#pragma once

#include "sim/commands/replay/ec_compared_device.h"

struct ec_replay {
    struct differences *differences;
    struct ec_returned_frames returns;
    struct ec_slave_scan scan;
    size_t count;
    struct ec_compared_device *slaves; /* the owner's array */
};

/* The first pass, which returns whether the frame brings process data back; then the second. */
bool ec_replay_scan(struct ec_replay *bus, struct recorded_frame *frame);
void ec_replay_take(struct ec_replay *bus, struct recorded_frame *frame);
void ec_replay_finish(struct ec_replay *bus);
