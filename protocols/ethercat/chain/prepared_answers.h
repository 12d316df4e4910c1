/* Early answers that are made in idle time, for the datagrams of the latest cyclic frame. When
 * they come again, the time to answer does not depend on the number of slaves. */
#pragma once

#include "protocols/ethercat/chain/early_answer.h"
#include "protocols/ethercat/wire/frame.h"

enum {
    EC_MAX_PREPARED = 16
};

struct ec_prepared_answer {
    uint8_t header[EC_DATAGRAM_HEADER];
    bool is_known;
    struct ec_span span;
    size_t at; /* in `set` and `kept` */
};

struct ec_prepared_answers {
    size_t count;
    struct ec_prepared_answer answers[EC_MAX_PREPARED];

    /* Datagrams with the bits that an answer sets, and with those that it does not clear. */
    uint8_t set[EC_MAX_FRAME], kept[EC_MAX_FRAME];
};

/* Adds a datagram to expect, if there is room and its answer does not depend on the time. All must
 * be from one frame. */
void ec_prepared_expect(struct ec_prepared_answers *prepared, const uint8_t *datagram);

/* The answers hold until a slave changes. */
void ec_prepared_make(struct ec_prepared_answers *prepared, struct ec_early_answers *answers,
                      struct ec_route *route);

/* As ec_answer_early, but a datagram without a prepared answer stays as it is. */
bool ec_prepared_apply(const struct ec_prepared_answers *prepared, uint8_t *datagram,
                       struct ec_span *span);
