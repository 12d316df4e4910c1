/* The answers to cyclic datagrams, made from the slaves' memory without changing it, so that the
 * frame can leave before the slaves process it. */
#pragma once

#include "protocols/ethercat/chain/route.h"

struct ec_early_answers {
    uint64_t datagrams;   /* logical ones so far */
    bool has_time_to_set; /* an answered datagram has yet to reach the clocks */
};

/* Puts into the datagram the data and the working counter that the slaves would, and sets *span to
 * the stops that must still process the request. Returns false if only the slaves can tell the
 * answer; the datagram's data is then undefined. */
bool ec_answer_early(struct ec_early_answers *answers, struct ec_route *route, uint8_t *datagram,
                     int64_t entry_ns, struct ec_span *span);
