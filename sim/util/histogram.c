#include "sim/util/histogram.h"

#include <math.h>

/* The highest bit chooses the octave, and the HISTOGRAM_FINE_BITS below it the bucket in there. */
static size_t bucket_of(int64_t duration_ns)
{
    const uint64_t value = clamp_i64(duration_ns, 0, (INT64_C(1) << HISTOGRAM_RANGE_BITS) - 1);
    const int shift = 63 - __builtin_clzll(value | 1U << HISTOGRAM_FINE_BITS) - HISTOGRAM_FINE_BITS;

    return ((size_t)shift << HISTOGRAM_FINE_BITS) + (value >> shift);
}

static int64_t last_value_of(size_t bucket)
{
    const size_t octave = bucket >> HISTOGRAM_FINE_BITS;
    const size_t shift = octave > 0 ? octave - 1 : 0;

    return (int64_t)((bucket - (shift << HISTOGRAM_FINE_BITS) + 1) << shift) - 1;
}

/* With one writer, no instruction needs to lock the memory bus. */
void histogram_add(struct histogram *histogram, int64_t duration_ns, int64_t at_ns)
{
    _Atomic uint64_t *count = &histogram->counts[bucket_of(duration_ns)];

    if (duration_ns > atomic_load_explicit(&histogram->worst_ns, memory_order_relaxed)) {
        atomic_store_explicit(&histogram->worst_at_ns, at_ns, memory_order_relaxed);
        atomic_store_explicit(&histogram->worst_ns, duration_ns, memory_order_release);
    }
    atomic_store_explicit(count, atomic_load_explicit(count, memory_order_relaxed) + 1,
                          memory_order_release);
}

uint64_t histogram_count(const struct histogram *histogram)
{
    uint64_t count = 0;

    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++) {
        count += histogram->counts[i];
    }
    return count;
}

int64_t histogram_quantile_ns(const struct histogram *histogram, double share)
{
    const uint64_t rank = (uint64_t)fmax(ceil(share * (double)histogram_count(histogram)), 1);
    uint64_t seen = 0;

    for (size_t i = 0; i + 1 < HISTOGRAM_BUCKETS; i++) {
        seen += histogram->counts[i];
        if (seen >= rank) {
            return min_i64(last_value_of(i), histogram->worst_ns);
        }
    }
    return histogram->worst_ns;
}
