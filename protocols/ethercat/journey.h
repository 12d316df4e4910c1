/* One frame on its way along the chain, and what faults do to it there. */
#pragma once

#include "protocols/ethercat/frame.h"
#include "protocols/ethercat/slave.h"

/* What faults ask of whoever sends a frame on. Both are 0 while all is well. */
struct ec_departure {
    int64_t delay_ns;
    int64_t repeat_ns; /* a copy follows so much later */
};

struct ec_journey {
    struct ec_frame frame; /* a damaged one has turned EC_FRAME_INVALID */
    int64_t time_ns;
    bool error_counted;
    bool bad_symbol; /* the damage is one that a PHY reports */
    bool doomed;     /* it goes on, but comes out nowhere */
    struct ec_departure departure;

    /* As it arrived at the latest slave with faults. */
    unsigned pdi_events;
    uint16_t counters[EC_MAX_DATAGRAMS];
};

/* For a slave with frame_faults, before and after it has had the frame. Each returns whether the
 * frame goes on. */
bool ec_journey_arrive(struct ec_journey *journey, struct ec_slave *slave, enum ec_port entry);
bool ec_journey_leave(struct ec_journey *journey, struct ec_slave *slave, enum ec_port exit);
