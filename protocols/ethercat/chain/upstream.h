/* What the frames at the end IN show of the line before it: other slaves, and a reference clock. */
#pragma once

#include "protocols/base/stamp_filter.h"
#include "protocols/ethercat/chain/frame_faults.h"

struct ec_upstream {
    bool is_external; /* the port sets this: a frame's time is a host's stamp, and can be late */
    bool has_slaves;  /* a datagram has arrived that a slave had served */
    uint32_t time_source; /* the address of the datagram whose times the filter has */
    struct stamp_filter filter;
};

/* Call as a frame arrives. If a datagram brings these slaves the time of a clock outside, this
 * sets the transit's `clock_datagram` and `stamp_lateness_ns`. */
void ec_upstream_inspect(struct ec_upstream *upstream, struct ec_slave *const *slaves, size_t count,
                         struct ec_transit *transit);
