/* A line of slaves between two cable ends: IN towards the master, OUT behind the last slave. */
#pragma once

#include "protocols/ethercat/journey.h"

/* Through one slave in one direction. */
#define EC_FORWARDING_NS 500

enum ec_end {
    EC_END_IN,
    EC_END_OUT,
    EC_END_NOWHERE
};

struct ec_chain {
    struct ec_slave **slaves; /* the owner's array, in cable order */
    size_t count;
    bool end_link[2];
    int64_t left_out_ns;           /* when the latest frame left through OUT */
    struct ec_departure departure; /* of the latest frame */
    int64_t deadline_ns;
    size_t next_prepared;
    uint64_t frames, malformed;
};

/* Call after a change to end_link, or to a slave's power or faults. */
void ec_chain_update_links(struct ec_chain *chain);

/* Runs a frame along the line and edits it in place. `bytes` has room for EC_MIN_FRAME, to which
 * *size grows. Returns where it comes out. Any bytes are safe. Follow with ec_chain_serve. */
enum ec_end ec_chain_pass(struct ec_chain *chain, enum ec_end from, uint8_t *bytes, size_t *size,
                          int64_t now_ns);

/* Lets the firmware of each slave react to the frame that has just passed. */
void ec_chain_serve(struct ec_chain *chain, int64_t now_ns);

/* For idle moments, and optional: lets one slave, each in its turn, latch for a SYNC0 pulse that
 * has come, which the next frame would otherwise wait for. No frame may still come from before
 * now_ns. */
void ec_chain_prepare(struct ec_chain *chain, int64_t now_ns);

/* Lets time pass, and answers whoever waited for a store. Call again at deadline_ns. */
void ec_chain_advance(struct ec_chain *chain, int64_t now_ns);
