/* The CAN bus of a capture: separates the frames of the modelled nodes from all others. */
#pragma once

#include "sim/commands/replay/can_compared_device.h"

struct can_replay {
    struct differences *differences;
    bool seen[CO_MAX_NODE + 1]; /* the node-IDs that send frames */
    size_t count;
    struct can_compared_device *nodes; /* the owner's array */
};

/* The first pass over the capture. Returns whether the frame may be cyclic. */
bool can_replay_scan(struct can_replay *bus, const struct co_frame *frame);

/* The node-IDs in the capture, as in "1, 5, 32". */
struct phrase can_replay_seen_nodes(const struct can_replay *bus);

void can_replay_take(struct can_replay *bus, const struct co_frame *frame);
void can_replay_finish(struct can_replay *bus);
