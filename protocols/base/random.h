/* Seeded randomness without state: the same seed and key always give the same value. */
#pragma once

#include "protocols/base/basics.h"

static inline uint64_t random_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return bits ^ (bits >> 31);
}

static inline uint64_t random_bits(uint64_t seed, uint64_t key)
{
    return random_mix(random_mix(seed + 1) + key * UINT64_C(0x9E3779B97F4A7C15));
}

/* From -1 to 1. */
static inline double random_uniform(uint64_t seed, uint64_t key)
{
    return (double)(int64_t)random_bits(seed, key) * 0x1p-63;
}
