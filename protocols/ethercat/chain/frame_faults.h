/* The state of a frame while it passes the chain, and the faults that act on it. */
#pragma once

#include "protocols/ethercat/slave/slave.h"
#include "protocols/ethercat/wire/frame.h"

/* How faults change the sending of the returned frame. Both are 0 without a fault. */
struct ec_departure {
    int64_t delay_ns;
    int64_t repeat_ns; /* if not 0, a copy is sent after this time */
};

struct ec_transit {
    struct ec_frame frame; /* a damaged frame has the kind EC_FRAME_INVALID */
    int64_t time_ns;
    const uint8_t *clock_datagram; /* or NULL; it passes at time_ns less stamp_lateness_ns */
    int64_t stamp_lateness_ns;
    bool error_counted;
    bool bad_symbol; /* the PHY detects the damage */
    bool discarded;  /* slaves still process it, but the master does not get it */
    struct ec_departure departure;

    /* Saved on arrival at the latest slave with faults. */
    unsigned pdi_events;
    uint16_t counters[EC_MAX_DATAGRAMS];
};

/* When that datagram of the frame passes. */
static inline int64_t ec_transit_time_of(const struct ec_transit *transit, const uint8_t *datagram)
{
    return transit->time_ns -
           (datagram == transit->clock_datagram ? transit->stamp_lateness_ns : 0);
}

/* Whether it has a logical datagram. */
bool ec_frame_is_cyclic(const struct ec_frame *frame);

/* Call before and after a slave with frame_faults processes the frame. Each returns false if the
 * frame is dropped. */
bool ec_frame_faults_on_arrival(struct ec_transit *transit, struct ec_slave *slave,
                                enum ec_port entry);
bool ec_frame_faults_on_departure(struct ec_transit *transit, struct ec_slave *slave,
                                  enum ec_port exit);
