/* What the master does on the buses: when it sent frames, and the cycles that it relies on. */
#pragma once

#include "sim/bench/observer.h"
#include "sim/util/histogram.h"

enum cycle_kind {
    CYCLE_ETHERCAT, /* of its logical datagrams */
    CYCLE_SYNC,
    CYCLE_PDO,
    CYCLE_SRDO,
    CYCLE_KINDS
};

/* The frames that came from the master on one bus. */
struct received_frames {
    uint64_t frames;
    int64_t first_ns, latest_ns;
};

/* Zero it. It is the bus thread's until that has ended. */
struct master_traffic {
    struct received_frames buses[2]; /* by enum bus_kind */
    struct histogram intervals[CYCLE_KINDS];
    struct repetition {
        uint64_t key;
        int64_t latest_ns;
    } datagrams[61], identifiers[CO_MAX_ID + 1];
};

/* The hooks of an observer whose owner is the traffic. */
void traffic_on_ethercat(void *owner, const struct observed_frame *frame);
void traffic_on_can(void *owner, const struct co_frame *frame, bool incoming, int64_t now_ns);

/* The median period; 0 if there were too few to tell. */
int64_t traffic_cycle_ns(const struct master_traffic *traffic, enum cycle_kind kind);
