/* The outcome of the faults that one step requested. The bus thread writes it. */
#pragma once

#include "protocols/base/basics.h"

/* In the order in which a fault passes through them. */
enum fault_progress {
    FAULT_NOT_REQUESTED,
    FAULT_AWAITS_TRIGGER,
    FAULT_AWAITS_START,
    FAULT_SKIPPED, /* by its probability */
    FAULT_HAS_BEGUN
};

/* It starts as all zeros, except the line. */
struct fault_record {
    long line;                    /* of its step */
    enum fault_progress progress; /* the furthest */
    int64_t start_ns;             /* the first, from FAULT_HAS_BEGUN on */
    uint64_t hits;
    uint64_t draws; /* how often its probability was drawn */
    bool had_power;
    bool lasted_no_time;

    /* Set if a later step has ended or cancelled it. */
    bool cancelled;
    const struct fault_record *replacement; /* NULL for a `clear`, or a step from elsewhere */
};

/* In both functions, `record` may be NULL. */
static inline void fault_record_reach(struct fault_record *record, enum fault_progress progress,
                                      int64_t now_ns)
{
    if (record && progress > record->progress) {
        *record = (struct fault_record){.line = record->line,
                                        .progress = progress,
                                        .start_ns = now_ns,
                                        .draws = progress == FAULT_SKIPPED};
    } else if (record && progress == record->progress) {
        record->draws += progress == FAULT_SKIPPED;
        record->cancelled = false;
    }
}

static inline void fault_record_cancel(struct fault_record *record,
                                       const struct fault_record *replacement)
{
    if (record) {
        record->cancelled = true;
        record->replacement = replacement;
    }
}
