/* The recent motion of a shaft, for the service thread. The bus thread samples it. */
#pragma once

#include "sim/bench/bench.h"
#include "sim/util/ring.h"

#define SHAFT_SAMPLE_NS NS_PER_MS
#define LONGEST_LAG_NS (5 * NS_PER_S)

struct shaft_sample {
    int64_t time_ns;
    long double rev, rpm;
};

struct shaft_history {
    const struct shaft *shaft;
    struct bench_timer timer;
    struct ring incoming;
    struct shaft_sample slots[4096];
    size_t count; /* of all samples so far */
    struct shaft_sample samples[2 * LONGEST_LAG_NS / SHAFT_SAMPLE_NS];
};

struct value_range {
    long double low, high;
};

/* Call before the bench starts. The history is zeroed, and outlives the bus thread. */
void shaft_history_attach(struct shaft_history *history, struct bench *bench, size_t shaft);

/* Takes the new samples. Call it at least once a second. */
void shaft_history_update(struct shaft_history *history);

/* The positions in rev, or the speeds in rpm, that the shaft had between the two times. False if
 * the history does not reach to_ns yet. */
bool shaft_history_range(const struct shaft_history *history, bool of_speed, int64_t from_ns,
                         int64_t to_ns, struct value_range *range);
