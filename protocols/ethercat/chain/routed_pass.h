/* Passes a frame along a traced route. The slaves process each datagram as they do when the frame
 * goes from port to port, but those with an early answer only after the frame has left. */
#pragma once

#include "protocols/ethercat/chain/frame_faults.h"
#include "protocols/ethercat/chain/prepared_answers.h"

/* A request that has been answered early. */
struct ec_deferred {
    uint8_t *datagram;
    struct ec_span span;
    int64_t entry_ns;
};

struct ec_routed_pass {
    struct ec_early_answers answers;
    int64_t entry_ns;
    struct ec_span visited; /* includes each stop with `is_visited` */
    bool awaits_return;     /* a slave latches when the frame is back at its ports */
    size_t deferred_count, deferred_size;
    struct ec_deferred deferred[EC_MAX_DATAGRAMS];
    uint8_t deferred_bytes[EC_MAX_FRAME];
    unsigned quiet_events; /* of all stops, while the route is quiet */
    struct ec_prepared_answers prepared;
};

/* The route must be usable, and the frame have datagrams. Returns false, with the frame unchanged,
 * if the route has turned out to be outdated. */
bool ec_routed_pass_answer(struct ec_routed_pass *pass, struct ec_route *route,
                           struct ec_transit *transit);

/* For idle time, with a current and usable route: prepares the next frame's answers, unless that
 * frame would find a stop due. */
void ec_routed_pass_prepare(struct ec_routed_pass *pass, struct ec_route *route, int64_t now_ns);

/* Does the rest of the pass, if there is one. */
void ec_routed_pass_finish(struct ec_routed_pass *pass, struct ec_route *route);
