/* Compares the model of a CANopen node with its recorded frames. */
#pragma once

#include "protocols/canopen/node/node.h"
#include "sim/commands/replay/async_messages.h"
#include "sim/commands/replay/clock.h"
#include "sim/commands/replay/sdo_transfers.h"

/* The cyclic messages of a node. */
enum {
    STREAM_HEARTBEAT,
    STREAM_TPDO1,
    STREAM_SRDO1 = STREAM_TPDO1 + 4, /* plain, then inverted */
    STREAM_COUNT = STREAM_SRDO1 + 2 * CO_MAX_SRDOS
};

struct can_stream {
    struct capture_position since; /* where the counts began */
    unsigned recorded, modelled;
    bool has_latest;
    struct co_frame latest; /* of the recorded ones */
    int64_t latest_ns;
};

struct can_compared_device {
    struct compared_device *dut;
    struct co_node *node;
    int64_t resolution_ns; /* of the time stamps if they are coarse, or else 0 */
    bool timed;            /* the capture has time stamps that are fine enough to judge timing */
    bool seen;             /* the capture has had a frame of this node */
    bool knows_state, knows_toggle, is_guarded;
    bool awaits_boot_up; /* the model boots when the capture has a boot-up message */
    struct capture_position reset;
    int64_t in_flight_until_ns; /* earlier frames may predate the latest change */
    struct sdo_transfers sdo;
    struct async_messages messages;
    struct can_stream streams[STREAM_COUNT];
};

/* can_cyclic_messages.c */

/* The stream of that identifier, or STREAM_COUNT. */
size_t can_stream_of(const struct co_node *node, uint32_t id);
void can_stream_take_modelled(struct can_compared_device *can, size_t stream);
void can_stream_take_recorded(struct can_compared_device *can, size_t stream,
                              const struct co_frame *frame);

/* Compares the rates so far, unless `skip` is set, and resets the counts. */
void can_streams_close(struct can_compared_device *can, bool skip);

/* can_compared_device.c */

/* Call once the node has power. */
void can_compared_start(struct can_compared_device *can, struct compared_device *dut,
                        const struct replay_clock *clock);
void can_compared_advance(struct can_compared_device *can);

/* Whether the recorded frame has one of this node's identifiers. */
bool can_compared_is_sender(const struct can_compared_device *can, const struct co_frame *frame);
void can_compared_take_recorded(struct can_compared_device *can, const struct co_frame *frame);

/* A frame of the master or of another node. Returns whether it was meant for this node. */
bool can_compared_receive(struct can_compared_device *can, const struct co_frame *frame);
void can_compared_finish(struct can_compared_device *can);
