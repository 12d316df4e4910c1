/* The CAN bus of a capture: separates the frames of the modelled nodes from all others. */
#pragma once

#include "sim/replay/can_subject.h"

struct can_side {
    struct tally *tally;
    bool seen[CO_MAX_NODE + 1]; /* the node-IDs that send frames */
    size_t count;
    struct can_subject *nodes; /* the owner's array */
};

/* The first pass over the capture. */
void can_side_survey(struct can_side *side, const struct co_frame *frame);

/* The node-IDs in the capture, as in "1, 5, 32". */
struct phrase can_side_seen(const struct can_side *side);

void can_side_take(struct can_side *side, const struct co_frame *frame);
void can_side_finish(struct can_side *side);
