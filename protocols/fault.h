/* A fault in force. The part that it acts on holds a pointer to it, or NULL without the fault. */
#pragma once

#include "protocols/noise.h"

#define FAULT_MAX_KEYS 4
#define FAULT_ENDLESS UINT64_MAX

struct fault {
    double values[FAULT_MAX_KEYS]; /* of its kind's keys; NAN where an optional one is not given */
    int64_t since_ns;
    uint64_t count; /* it ends after so many hits */
    double probability;
    uint64_t seed, occasions, strikes;
    int64_t *review_ns; /* when the injector next checks it; the last hit brings that forward */
};

static inline bool fault_is_spent(const struct fault *fault)
{
    return fault->strikes >= fault->count;
}

/* Call once for each event that the fault could hit, such as a frame. */
static inline bool fault_strikes(struct fault *fault, int64_t now_ns)
{
    if (!fault || fault_is_spent(fault) ||
        (noise_uniform(fault->seed, fault->occasions++) + 1) / 2 > fault->probability) {
        return false;
    }
    fault->strikes++;
    if (fault_is_spent(fault)) {
        *fault->review_ns = min_i64(*fault->review_ns, now_ns);
    }
    return true;
}

static inline bool fault_has(const struct fault *fault, size_t key)
{
    return !isnan(fault->values[key]);
}

/* A time in nanoseconds, a whole number, or the number of a choice. */
static inline int64_t fault_number(const struct fault *fault, size_t key)
{
    return (int64_t)fault->values[key];
}

/* What a key of an object holds when the user names no sub-index. */
#define FAULT_ANY_SUBINDEX 0x1000000

/* Whether the key names this object. One that is not given names them all. */
static inline bool fault_concerns(const struct fault *fault, size_t key, uint32_t address)
{
    if (!fault || !fault_has(fault, key)) {
        return fault != NULL;
    }
    return fault_number(fault, key) == address ||
           fault_number(fault, key) == ((address & ~0xFFU) | FAULT_ANY_SUBINDEX);
}
