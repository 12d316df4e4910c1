/* One CAN bus: the simulated nodes, which receive each other's frames, and an external port.
 *
 * A paced bus simulates the wire: all frames are arbitrated and take their time at the bit rate.
 * Otherwise the wire is real, and frames go to the port at once. */
#pragma once

#include "protocols/canopen/node/node.h"

#define CO_INBOX_DEPTH 512
#define CO_RETRY_NS NS_PER_MS

struct co_port {
    /* Sends a node's frame. On a real wire, false means "retry later". */
    bool (*send)(void *context, const struct co_frame *frame, int64_t now_ns);
    void *context;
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
    bool paced;
    bool adopts_node_bitrate; /* `bitrate` changes when a master changes a node's */
    uint32_t bitrate;         /* 0: unknown, so every node's rate matches */

    int64_t now_ns, deadline_ns;
    int64_t wire_free_ns; /* the end of the frame on the wire, or of the pause before a retry */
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

/* Changes the bit rate once the external frames that were taken before have crossed the wire. */
void co_bus_set_bitrate(struct co_bus *bus, uint32_t bitrate, int64_t now_ns);

static inline bool co_bus_has_room(const struct co_bus *bus)
{
    return bus->inbox_count < CO_INBOX_DEPTH;
}

/* The error state of the real adapter. Every node signals it as its own. */
void co_bus_set_error_state(struct co_bus *bus, enum can_error_state error_state, int64_t now_ns);
void co_bus_report_overrun(struct co_bus *bus, int64_t now_ns);
