/* A tree of slaves between two cable ends: IN towards the master, and OUT at the first free
 * Ethernet port that a frame meets from the last slave on. */
#pragma once

#include "protocols/ethercat/chain/routed_pass.h"
#include "protocols/ethercat/chain/upstream.h"

/* The forwarding delay of one slave in one direction, to an Ethernet port and to the E-bus. */
#define EC_FORWARDING_NS 500
#define EC_EBUS_FORWARDING_NS 140

enum ec_end {
    EC_END_IN,
    EC_END_OUT,
    EC_END_NOWHERE
};

struct ec_chain {
    struct ec_slave **slaves; /* the owner's array, in the order in which a frame meets them */
    size_t count;
    struct ec_neighbour out; /* the port at the end OUT, if there is one */
    bool end_link[2];
    int64_t left_out_ns;           /* when the latest frame left through OUT */
    struct ec_departure departure; /* of the latest frame */
    int64_t deadline_ns;
    size_t last_latched;
    uint64_t frames, malformed;
    struct ec_upstream upstream;
    bool has_visited_all; /* the latest frame went from port to port, not along the route */
    struct ec_route route;
    struct ec_routed_pass routed;
};

/* Appends a slave, with its port 0 at `port` of the slave in place `parent`, from 1. With `parent`
 * 0 it takes the next free port, if possible one of its own physics. Returns what is wrong, or
 * NULL. */
const char *ec_chain_append(struct ec_chain *chain, struct ec_slave *slave, size_t parent,
                            enum ec_port port);

/* Call after a change to end_link, or to a slave's power or faults. */
void ec_chain_update_links(struct ec_chain *chain);

/* Whether a neighbour at that end would have no link, as our slave there has no power or a fault
 * has cut its cable. */
bool ec_chain_end_is_cut(const struct ec_chain *chain, enum ec_end end);

/* Passes a frame along the line, edits it in place, and returns the end where it leaves. Pads it
 * to EC_MIN_FRAME, for which `bytes` must have room. Accepts any bytes. Call ec_chain_serve next.
 */
enum ec_end ec_chain_pass(struct ec_chain *chain, enum ec_end from, uint8_t *bytes, size_t *size,
                          int64_t now_ns);

/* The slaves may process a frame after it has been answered. Call this to see their state before
 * ec_chain_serve, which includes it. */
void ec_chain_finish_pass(struct ec_chain *chain);

/* Between those two: lists the slaves whose memory the frame may have accessed, and those that run
 * without process data. *cursor starts at 0. Returns NULL at the end. */
struct ec_slave *ec_chain_next_in_frame(const struct ec_chain *chain, size_t *cursor);

/* Lets the firmware of each slave react to the frame that has just passed. */
void ec_chain_serve(struct ec_chain *chain, int64_t now_ns);

/* Optional, for idle time: the next slave in turn latches for a SYNC0 pulse that is due. After the
 * last, the answers to the next cyclic frame are prepared. No later frame may have a time before
 * now_ns. */
void ec_chain_work_ahead(struct ec_chain *chain, int64_t now_ns);

/* Does what is due. Call again at deadline_ns. */
void ec_chain_advance(struct ec_chain *chain, int64_t now_ns);

/* The same after a change from outside: it also sends the answers that waited for a store. */
void ec_chain_poll(struct ec_chain *chain, int64_t now_ns);
