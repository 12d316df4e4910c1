/* Counts durations in buckets that are at most 1/32 of their value wide. One thread adds, at the
 * cost of a few instructions; any thread may read. Zero it first. */
#pragma once

#include <stdatomic.h>

#include "protocols/base/basics.h"

enum {
    HISTOGRAM_FINE_BITS = 5,
    HISTOGRAM_RANGE_BITS = 40, /* 18 minutes; what is longer shares the last bucket */
    HISTOGRAM_BUCKETS = (HISTOGRAM_RANGE_BITS - HISTOGRAM_FINE_BITS + 1) << HISTOGRAM_FINE_BITS
};

struct histogram {
    _Atomic int64_t worst_ns, worst_at_ns;
    _Atomic uint64_t counts[HISTOGRAM_BUCKETS];
};

/* A negative duration counts as 0. `at_ns` is kept if this is the worst so far. */
void histogram_add(struct histogram *histogram, int64_t duration_ns, int64_t at_ns);

uint64_t histogram_count(const struct histogram *histogram);

/* What this share (0 to 1) of the durations did not exceed, rounded up to the end of its bucket but
 * not beyond the worst. 0 if there are none. */
int64_t histogram_quantile_ns(const struct histogram *histogram, double share);
