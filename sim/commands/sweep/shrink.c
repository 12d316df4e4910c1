/* Makes a failing sequence of faults as small as it can be and still fail. */
#include "sim/commands/sweep/fault_sequence.h"

#include <string.h>

struct shrinking {
    struct fault_sequence *best;
    bool (*still_fails)(void *context, const struct fault_sequence *candidate);
    void *context;
    bool progressed;
};

static bool try_sequence(struct shrinking *shrinking, const struct fault_sequence *candidate)
{
    if (!shrinking->still_fails(shrinking->context, candidate)) {
        return false;
    }
    *shrinking->best = *candidate;
    shrinking->progressed = true;
    return true;
}

static bool try_fault(struct shrinking *shrinking, size_t place, const struct timed_fault *fault)
{
    struct fault_sequence candidate = *shrinking->best;

    candidate.faults[place] = *fault;
    return timed_fault_is_valid(fault) && try_sequence(shrinking, &candidate);
}

/* Keeps the faults whose bit is set. They begin and are cleared when they were before, or a
 * harmless fault would stay only to pass the time. */
static bool try_subset(struct shrinking *shrinking, uint64_t kept)
{
    const struct fault_sequence *best = shrinking->best;
    struct fault_sequence candidate = {0};
    int64_t pause_ms = 0;

    for (size_t i = 0; i < best->count; i++) {
        pause_ms += best->faults[i].pause_ms;
        if (kept >> i & 1) {
            candidate.faults[candidate.count] = best->faults[i];
            candidate.faults[candidate.count++].pause_ms = pause_ms;
            pause_ms = 0;
        }
    }
    candidate.rest_ms = fault_sequence_length_ms(best) - fault_sequence_length_ms(&candidate);
    return candidate.count > 0 && candidate.count < best->count &&
           try_sequence(shrinking, &candidate);
}

/* Most failures need one fault only. Otherwise halves are left out, then quarters, and so on. */
static void drop_faults(struct shrinking *shrinking)
{
    const struct fault_sequence *best = shrinking->best;

    for (size_t i = 0; i < best->count; i++) {
        try_subset(shrinking, UINT64_C(1) << i);
    }
    for (size_t size = best->count / 2; size > 0; size /= 2) {
        for (size_t first = 0; first < best->count && best->count > 2;) {
            first += try_subset(shrinking, ~(((UINT64_C(1) << size) - 1) << first)) ? 0 : size;
        }
    }
}

static void drop_keys(struct shrinking *shrinking, size_t place)
{
    const struct timed_fault *best = &shrinking->best->faults[place];
    struct timed_fault fault = *best;

    if (fault.percent > 0) {
        fault.percent = 0;
        try_fault(shrinking, place, &fault);
    }
    for (size_t i = 0; i < FAULT_MAX_KEYS; i++) {
        fault = *best;
        if (*fault.keys[i]) {
            memset(fault.keys[i], 0, KEY_TEXT_SIZE);
            try_fault(shrinking, place, &fault);
        }
    }
}

static int64_t any_number(int64_t index)
{
    return index;
}

/* 0, 1, 2, 5, 10, 20... At the exact limit, a real master would fail only in some runs. */
static int64_t round_number(int64_t index)
{
    static const int64_t digits[] = {5, 1, 2};
    int64_t value = index > 0 ? digits[index % 3] : 0;

    for (; index > 3; index -= 3) {
        value *= 10;
    }
    return value;
}

/* Bisects for the lowest index, from `low` on, that this number of the best sequence can take. */
static void minimize(struct shrinking *shrinking, const int64_t *number,
                     int64_t (*value_at)(int64_t index), int64_t low)
{
    struct fault_sequence candidate = *shrinking->best;
    const ptrdiff_t offset = (const char *)number - (const char *)shrinking->best;
    int64_t high = low;

    while (value_at(high) < *number) {
        high++;
    }
    for (int64_t index = low; low < high; index = (low + high) / 2) {
        *(int64_t *)((char *)&candidate + offset) = value_at(index);
        if (try_sequence(shrinking, &candidate)) {
            high = index;
        } else {
            low = index + 1;
        }
    }
}

void fault_sequence_shrink(struct fault_sequence *sequence,
                           bool (*still_fails)(void *context,
                                               const struct fault_sequence *candidate),
                           void *context)
{
    struct shrinking shrinking = {sequence, still_fails, context, true};

    while (shrinking.progressed) {
        shrinking.progressed = false;
        drop_faults(&shrinking);
        minimize(&shrinking, &sequence->rest_ms, round_number, 0);
        for (size_t i = 0; i < sequence->count; i++) {
            drop_keys(&shrinking, i);
            minimize(&shrinking, &sequence->faults[i].pause_ms, round_number, 0);
            minimize(&shrinking, &sequence->faults[i].count, any_number, 1);
            minimize(&shrinking, &sequence->faults[i].length_ms, round_number, 1);
        }
    }
}
