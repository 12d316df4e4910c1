/* The EtherCAT line as its port sees it: frames go in at an end, and come out through `send`. */
#pragma once

#include "protocols/ethercat/chain/chain.h"
#include "sim/bench/timer.h"

/* The limit for delayed and repeated frames that wait at one time. */
#define MAX_HELD_FRAMES 1024

struct ethercat_line_port {
    /* May be called for an end that the port lacks, and at any time for a late frame. */
    void (*send)(void *context, enum ec_end end, const uint8_t *frame, size_t size);
    void *context;
};

struct held_frame;

struct ethercat_line {
    struct bench *bench;
    struct ethercat_line_port port; /* the port sets this */
    struct bench_timer timer;
    struct held_frame *pool;
    size_t pool_used;
    struct held_frame *first, *last; /* in the order in which they leave */
    struct held_frame *spare;
    uint64_t overflows; /* frames that were lost because too many were held */
};

/* False when out of memory. */
bool ethercat_line_init(struct ethercat_line *line, struct bench *bench);
void ethercat_line_release(struct ethercat_line *line);

/* Any bytes are safe. `frame` is overwritten, and has room for EC_MIN_FRAME at the least. */
void ethercat_line_take_frame(struct ethercat_line *line, enum ec_end from, uint8_t *frame,
                              size_t size, int64_t now_ns);
