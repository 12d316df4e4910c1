/* Compares the model of a CANopen node with its recorded frames. */
#pragma once

#include "protocols/canopen/node.h"
#include "sim/replay/notices.h"
#include "sim/replay/sdo_watch.h"

/* The cyclic messages of a node. */
enum {
    STREAM_HEARTBEAT,
    STREAM_TPDO1,
    STREAM_SRDO1 = STREAM_TPDO1 + 4, /* plain, then inverted */
    STREAM_COUNT = STREAM_SRDO1 + 2 * CO_MAX_SRDOS
};

struct can_stream {
    struct place since; /* where the counts began */
    unsigned recorded, modelled;
    bool has_latest;
    struct co_frame latest; /* of the recorded ones */
    int64_t latest_ns;
};

struct can_subject {
    struct subject *subject;
    struct co_node *node;
    bool timed; /* the capture has time stamps */
    bool seen;  /* the capture has had a frame of this node */
    bool knows_state, knows_toggle, is_guarded;
    bool awaits_boot_up; /* the model boots when the capture has a boot-up message */
    struct place reset;
    int64_t in_flight_until_ns; /* earlier frames may predate the latest change */
    struct sdo_watch sdo;
    struct notices notices;
    struct can_stream streams[STREAM_COUNT];
};

/* can_streams.c */

/* The stream of that identifier, or STREAM_COUNT. */
size_t can_stream_of(const struct co_node *node, uint32_t id);
void can_stream_take_modelled(struct can_subject *can, size_t stream);
void can_stream_take_recorded(struct can_subject *can, size_t stream, const struct co_frame *frame);

/* Compares the rates so far, unless `skip` is set, and resets the counts. */
void can_streams_close(struct can_subject *can, bool skip);

/* can_subject.c */

/* Call once the node has power. */
void can_subject_start(struct can_subject *can, struct subject *subject, bool timed);
void can_subject_advance(struct can_subject *can);

/* Whether the recorded frame has one of this node's identifiers. */
bool can_subject_sent(const struct can_subject *can, const struct co_frame *frame);
void can_subject_take_own(struct can_subject *can, const struct co_frame *frame);

/* A frame of the master or of another node. Returns whether it was meant for this node. */
bool can_subject_receive(struct can_subject *can, const struct co_frame *frame);
void can_subject_finish(struct can_subject *can);
