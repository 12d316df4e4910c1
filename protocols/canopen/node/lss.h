/* The LSS slave (CiA 305): sets the node-ID and bit rate of a node selected by its identity. */
#pragma once

#include "protocols/canopen/node/context.h"

struct co_lss {
    const struct co_context *context;
    bool scans_only_unconfigured; /* set by the application */
    uint8_t pending_id;
    uint32_t pending_bitrate;
    bool configuring;
    bool id_configured, bitrate_activated; /* by LSS, and not stored */
    uint8_t selected, identified;          /* requests of a sequence that have matched so far */
    uint8_t scan_part;
    bool is_storing;
    uint64_t store_revision; /* the response to "store" waits for it */
    int64_t stored_ns;       /* and for this time, unless TIME_NEVER */
    int64_t switch_ns, silent_until_ns;
    int64_t deadline_ns; /* the earliest of these three */
};

void co_lss_reset(struct co_lss *lss);

/* Returns true if the node must reset its communication, to take its first node-ID. */
bool co_lss_receive(struct co_lss *lss, const struct co_frame *frame, int64_t now_ns);
void co_lss_advance(struct co_lss *lss, int64_t now_ns);

/* A node must not send during the switch delays of "activate bit timing". */
static inline bool co_lss_is_silent(const struct co_lss *lss)
{
    return lss->silent_until_ns != TIME_NEVER;
}
