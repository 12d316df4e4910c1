/* A link in a process of its own, which can then run in virtual time like the master. It has a
 * SOCK_SEQPACKET socket to encsim: a `plc_relay_start` comes in, and then each `plc_relay_write`.
 * Each `plc_event` goes out, followed by an empty line on standard output, which wakes encsim. */
#pragma once

#include "sim/plc/link.h"

/* The program's first argument. The second is the number of the socket's descriptor. */
#define PLC_RELAY_COMMAND "--relay-plc-link"

struct plc_relay_start {
    struct plc_url url;
    struct plc_variables variables;
};

struct plc_relay_write {
    size_t variable;
    uint64_t id;
    char text[PLC_TEXT_SIZE + 1]; /* a value that is too long stays too long */
};

/* Returns only after a failure, which it has printed, or when encsim has closed the socket. */
int plc_relay_main(const char *descriptor);
