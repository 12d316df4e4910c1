/* A sequence of faults, and how one is drawn at random. */
#pragma once

#include <stdio.h>

#include "models/faults/kind.h"
#include "sim/plan/plan.h"
#include "sim/setup/options.h"

enum {
    KEY_TEXT_SIZE = 32
};

/* One fault. It begins `pause_ms` after the one before it began, so they may overlap. */
struct timed_fault {
    const struct device_config *device;
    const struct fault_kind *kind;
    int64_t pause_ms, length_ms;
    int64_t count;                            /* of its hits within that length; 0 for no limit */
    int64_t percent;                          /* of the events that it hits; 0 for all */
    char keys[FAULT_MAX_KEYS][KEY_TEXT_SIZE]; /* empty for the default */
};

struct fault_sequence {
    size_t count;
    struct timed_fault faults[MAX_SEQUENCE_FAULTS];
    int64_t rest_ms; /* after the last has ended */
};

struct fault_target {
    const struct device_config *device;
    const struct fault_kind *kind;
};

/* What sequences are made of. */
struct fault_pool {
    int64_t max_faults, longest_ms;
    size_t count;
    struct fault_target *targets; /* the caller's to free */
};

/* `kinds` and `skipped` are NULL, or kinds and groups with commas between. The plan must outlive
 * the pool and its sequences. */
bool fault_pool_fill(struct fault_pool *pool, const struct plan *plan, const char *kinds,
                     const char *skipped, struct problem *problem);

/* One seed and number give one sequence, whatever has been drawn before. */
struct fault_sequence fault_sequence_draw(const struct fault_pool *pool, uint64_t seed,
                                          uint64_t number);

/* Whether a scenario would take the fault with these keys. */
bool timed_fault_is_valid(const struct timed_fault *fault);

int64_t fault_sequence_length_ms(const struct fault_sequence *sequence);

/* As steps, a line each, for its whole length. */
void fault_sequence_write(const struct fault_sequence *sequence, FILE *out);

/* shrink.c */

/* Fewer faults first, then simpler ones: default keys, fewer hits, shorter times. It ends when
 * no single such change leaves a sequence for which `still_fails` is true. */
void fault_sequence_shrink(struct fault_sequence *sequence,
                           bool (*still_fails)(void *context,
                                               const struct fault_sequence *candidate),
                           void *context);
