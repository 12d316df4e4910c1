/* An EtherCAT master that polls one end of a veth pair, and times each answer. */
#pragma once

#include "tests/bench/table/child.h"
#include "tests/unit/support/ec_plain_master.h"

#define FAST_CYCLE_NS 62500

enum {
    INPUT_SIZE = 4, /* an ACURO's position */
    MOST_ENCODERS = 250
};

struct meter {
    int fd;
    pid_t responder;
    bool is_echo;
    int64_t grid_ns; /* a time at which a cycle starts; or 0, for each a cycle after the last */
    struct samples *samples;                /* where the round trips go; or NULL */
    uint32_t (*cycle)(struct meter *meter); /* returns a position; by default one LRD */
    struct ec_plain_master master;
    struct ec_plain_master_slave slaves[MOST_ENCODERS];
};

/* A blocking packet socket on "meter" or "responder" of that pair. */
int open_veth_end(const char *end, unsigned pair);

/* ACUROs with the full sensor model, at 600 rpm and in OP, at the other end of that pair.
 * `options` follows the devices' keys on the command line. */
void meter_start_encsim(struct meter *meter, unsigned pair, enum engine_mode mode, size_t encoders,
                        const char *options);

/* The slaves of an ENI file in INIT, with --realtime. */
void meter_start_line(struct meter *meter, const char *eni);

/* An echo there, which gets the frames that so many encoders would. */
void meter_start_echo(struct meter *meter, enum engine_mode mode, size_t encoders);
void meter_start_ring_echo(struct meter *meter);
void meter_stop(struct meter *meter);

/* From now on the encoders latch at SYNC0, and meter_run reads late in each of its periods. */
void meter_start_sync0(struct meter *meter, int64_t cycle_ns);

/* For a master without a wire too: takes all to OP, with their inputs side by side. */
void master_bring_up(struct ec_plain_master *master);

/* Warms up, then runs the cycles, and calls `between` (if any) after each.
 * It gives up on a wrong working counter, and on positions that do not move. */
void meter_run(struct meter *meter, struct samples *samples, size_t cycles, int64_t cycle_ns,
               void (*between)(struct meter *meter));

/* Sends LRDs as fast as they are answered, several at a time. */
void meter_flood(struct meter *meter, size_t frames);
