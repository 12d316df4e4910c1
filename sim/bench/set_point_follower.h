/* Makes a shaft follow a set-point from another program or from the master. */
#pragma once

#include "models/physics/shaft.h"
#include "protocols/base/event.h"

enum set_point_source {
    SET_POINT_UDP,
    SET_POINT_CAN,
    SET_POINT_ETHERCAT
};

/* The address is a socket's number, a CAN identifier, or the logical address of the first byte. */
struct set_point_message {
    enum set_point_source kind;
    uint32_t address;
    const uint8_t *data;
    size_t size;
};

enum value_coding {
    CODING_TEXT,
    CODING_SIGNED,
    CODING_UNSIGNED,
    CODING_FLOAT
};
enum on_timeout {
    TIMEOUT_STOP,
    TIMEOUT_HOLD,
    TIMEOUT_COAST
};

struct follow_setup {
    enum demand_kind input;
    enum set_point_source source;
    uint32_t address;
    size_t byte, size;
    enum value_coding coding;
    bool big_endian;
    long double scale; /* what 1 means: N m, turns a second, or turns */
    int64_t timeout_ns;
    enum on_timeout on_timeout;
};

/* A whole-numbered position, not wrapped. */
struct set_point_count {
    bool is_known;
    int64_t value;
};

/* The set-point times its scale, or NAN if the message holds none. Any bytes are safe. */
long double set_point_read(const struct follow_setup *setup, struct set_point_count *count,
                           const struct set_point_message *source);

struct set_point_follower {
    struct shaft *shaft;
    struct event_sink events;
    const struct follow_setup *setup; /* NULL while the shaft follows nothing */
    struct follow_setup kept;
    bool coming;
    struct set_point_count count;
};

/* Until the first set-point, the shaft does what it would do after a timeout. */
int64_t follower_start(struct set_point_follower *follower, const struct follow_setup *setup,
                       int64_t now_ns);

/* Returns whether the bytes held a set-point for this shaft. Any bytes are safe. */
bool follower_offer(struct set_point_follower *follower, const struct set_point_message *source,
                    int64_t now_ns);

/* Reports a timeout. The shaft reacts by itself, at the exact time. */
void follower_check_timeout(struct set_point_follower *follower, int64_t now_ns);

static inline bool follower_listens_to(const struct set_point_follower *follower,
                                       enum set_point_source kind)
{
    return follower->setup && follower->setup->source == kind;
}
