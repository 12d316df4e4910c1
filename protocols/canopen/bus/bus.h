/* One CAN bus: the simulated nodes, which receive each other's frames, and an external port.
 *
 * A paced bus simulates the wire: all frames are arbitrated and take their time at the bit rate.
 * Otherwise the wire is real: the nodes' frames are arbitrated among themselves, and go to the port
 * as fast as it takes them. */
#pragma once

#include "protocols/canopen/node/node.h"

#define CO_INBOX_DEPTH 512
#define CO_RETRY_NS NS_PER_MS

struct co_port {
    /* Sends a node's frame. On a real wire, false means "retry later". */
    bool (*send)(void *context, const struct co_frame *frame, int64_t now_ns);
    void *context;
};

/* A frame that the port has taken, but that has not yet crossed the real wire. */
struct co_frame_in_flight {
    struct co_frame frame;
    struct co_node *sender;
    uint32_t sender_clears; /* of its queue, when the frame left it */
    bool is_srdo;
};

/* Receives every frame on the bus. The callback may be NULL. */
struct co_listener {
    void (*on_event)(void *context, const struct co_frame *frame, bool from_outside,
                     int64_t now_ns);
    void *context;
};

struct co_bus {
    /* The owner sets these. */
    struct co_node *nodes[CO_MAX_NODE];
    size_t count;
    struct co_port port;
    struct co_listener listener;
    struct co_port relay; /* optional: gets each external frame after its time on the wire */
    struct event_sink events;
    /* Optional, on a real wire: follows each send that succeeds, with the port's context. True if
     * the frame stays in flight, until co_bus_confirm or co_bus_take_back. */
    bool (*confirms_later)(void *context, const struct co_frame_in_flight *flight);
    bool paced;
    bool keeps_to_bitrate; /* the port of a real wire gets no more frames than the wire can carry */
    bool adopts_node_bitrate; /* `bitrate` changes when a master changes a node's */
    uint32_t bitrate;         /* 0: unknown, so every node's rate matches */

    int64_t now_ns, deadline_ns;
    int64_t wire_free_ns; /* the end of the frame on the wire, or of the pause before a retry */
    size_t in_flight;
    const struct co_node *sender;
    struct co_frame on_wire;
    size_t inbox_first, inbox_count;
    struct co_frame inbox[CO_INBOX_DEPTH];
    /* The bit rate that begins after each of these frames, and after on_wire; or 0. */
    uint32_t inbox_next_bitrates[CO_INBOX_DEPTH], next_bitrate;
    uint32_t node_bitrates[CO_MAX_NODE]; /* as last seen */
    enum can_error_state error_state;
    uint64_t received, sent, malformed, dropped;
};

/* Call once the nodes have power. */
void co_bus_start(struct co_bus *bus, int64_t now_ns);

/* Runs everything that is due, in order. Call again at deadline_ns. */
void co_bus_advance(struct co_bus *bus, int64_t now_ns);

/* Call after an external change: a node's power, a confirmed store, the bit rate. */
void co_bus_poll(struct co_bus *bus, int64_t now_ns);

/* Takes an external frame. Invalid frames, and frames during bus-off, are counted and dropped. */
void co_bus_receive(struct co_bus *bus, const struct co_frame *frame, int64_t now_ns);

/* The frame has crossed the wire, at the time to which the bus has advanced. */
void co_bus_confirm(struct co_bus *bus, const struct co_frame_in_flight *flight);

/* The adapter has discarded these frames, oldest first. A node that has not been reset since sends
 * its own again. */
void co_bus_take_back(struct co_bus *bus, const struct co_frame_in_flight *flights, size_t count);

/* Whether the sender has since been reset, or has lost its power or its cable. */
bool co_frame_is_outdated(const struct co_frame_in_flight *flight);

/* Changes the bit rate once the external frames that were taken before have crossed the wire. */
void co_bus_set_bitrate(struct co_bus *bus, uint32_t bitrate, int64_t now_ns);

static inline bool co_bus_has_room(const struct co_bus *bus)
{
    return bus->inbox_count < CO_INBOX_DEPTH;
}

/* The error state of the real adapter. Every node signals it as its own. */
void co_bus_set_error_state(struct co_bus *bus, enum can_error_state error_state, int64_t now_ns);
void co_bus_report_overrun(struct co_bus *bus, int64_t now_ns);
