/* The EtherCAT line of a capture: passes each datagram to the models that it addresses. */
#pragma once

#include "sim/replay/ec_subject.h"

struct ec_side {
    struct tally *tally;
    struct ec_returns returns;
    struct ec_survey survey;
    size_t count;
    struct ec_subject *slaves; /* the owner's array */
};

/* The first pass, then the second. */
void ec_side_survey(struct ec_side *side, struct recorded *frame);
void ec_side_take(struct ec_side *side, struct recorded *frame);
void ec_side_finish(struct ec_side *side);
