/* What went wrong with the bench itself: its links, its sockets and its queues. */
#pragma once

#include "models/device/device.h"

/* Each kind is noted by one thread only, and read after the bus thread has ended. */
enum trouble_kind {
    /* The service thread's. */
    TROUBLE_CARRIER,        /* towards the master */
    TROUBLE_CARRIER_BEHIND, /* behind the last encoder */
    TROUBLE_SLOW_CARRIER,   /* it was not back at once after --link-loss carrier */
    TROUBLE_KERNEL_DROP,

    /* The bus thread's. */
    TROUBLE_BUS_OFF,
    TROUBLE_NO_ACKNOWLEDGE, /* on a CAN wire */
    TROUBLE_SEND,
    TROUBLE_OVERRUN,       /* of a CAN adapter */
    TROUBLE_CLIENT_BUFFER, /* of slcan or socketcand */
    TROUBLE_DELAY_QUEUE,   /* of the frames that a fault holds back */
    TROUBLE_KINDS
};

enum {
    TROUBLE_BUSES = 2,
    TROUBLE_EPISODES = 16
};

/* Trouble that is found by polling lies between two polls, and has the earlier one's time. */
struct trouble_period {
    int64_t first_ns, latest_ns; /* when it was noted first and last */
    int64_t until_ns;
    uint64_t count;
    int error;  /* an errno value, or 0 */
    bool lasts; /* it has not ended */
};

struct trouble_periods {
    size_t count;
    struct trouble_period list[TROUBLE_EPISODES];
};

struct trouble_log {
    struct trouble_periods of[TROUBLE_BUSES][TROUBLE_KINDS]; /* by enum bus_kind */
};

static inline struct trouble_period trouble_at(int64_t now_ns, uint64_t count, int error)
{
    return (struct trouble_period){now_ns, now_ns, now_ns, count, error, false};
}

static inline struct trouble_period trouble_since_poll(int64_t polled_ns, int64_t now_ns,
                                                       bool lasts)
{
    return (struct trouble_period){polled_ns, polled_ns, now_ns, 1, 0, lasts};
}

/* It extends the latest episode if it follows that closely, or if there is no more room. */
void trouble_note(struct trouble_log *log, enum bus_kind bus, enum trouble_kind kind,
                  struct trouble_period trouble);

/* The latest episode, if there is one, no longer lasts. */
void trouble_end(struct trouble_log *log, enum bus_kind bus, enum trouble_kind kind);
