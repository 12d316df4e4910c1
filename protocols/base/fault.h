/* A fault in force. The part that it acts on holds a pointer to it, or NULL without the fault. */
#pragma once

#include "protocols/base/random.h"

#define FAULT_MAX_KEYS 4
#define FAULT_ENDLESS UINT64_MAX

struct fault {
    double values[FAULT_MAX_KEYS]; /* of its kind's keys; NAN where an optional one is not given */
    int64_t since_ns;
    uint64_t count; /* it ends after so many hits */
    double probability;
    uint64_t seed, event_count, hits;
    int64_t *next_check_ns; /* when the injector next checks it; the last hit brings that forward */
};

static inline bool fault_is_exhausted(const struct fault *fault)
{
    return fault->hits >= fault->count;
}

/* Call once for each event that the fault could hit, such as a frame. */
static inline bool fault_try_hit(struct fault *fault, int64_t now_ns)
{
    if (!fault || fault_is_exhausted(fault) ||
        (random_uniform(fault->seed, fault->event_count++) + 1) / 2 > fault->probability) {
        return false;
    }
    fault->hits++;
    if (fault_is_exhausted(fault)) {
        *fault->next_check_ns = min_i64(*fault->next_check_ns, now_ns);
    }
    return true;
}

static inline bool fault_has_key(const struct fault *fault, size_t key)
{
    /* Nearly every file includes this one, and math.h would double their build time. */
    return !__builtin_isnan(fault->values[key]);
}

/* A time in nanoseconds, a whole number, or the number of a choice. */
static inline int64_t fault_number(const struct fault *fault, size_t key)
{
    return (int64_t)fault->values[key];
}

/* What a key of an object holds when the user names no sub-index. */
#define FAULT_ANY_SUBINDEX 0x1000000

/* Whether the key names this object. One that is not given names them all. */
static inline bool fault_matches_object(const struct fault *fault, size_t key, uint32_t address)
{
    if (!fault || !fault_has_key(fault, key)) {
        return fault != NULL;
    }
    return fault_number(fault, key) == address ||
           fault_number(fault, key) == ((address & ~0xFFU) | FAULT_ANY_SUBINDEX);
}
