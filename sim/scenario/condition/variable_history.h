/* The values that one variable of the PLC has had: the latest exactly, and all for a plot. */
#pragma once

#include <jansson.h>

#include "sim/plc/value.h"

/* The variable had its value at some instant between these two times of the bench. */
struct read_time {
    int64_t earliest_ns, latest_ns;
};

/* Reads in a row that gave the same value. */
struct held_value {
    struct plc_value value;
    struct read_time first, last;
};

struct plot_bucket {
    bool is_used;
    double first, low, high, last;
};

/* Starts zeroed. */
struct variable_history {
    size_t oldest, count; /* numbers of the values that are kept */
    struct held_value values[1024];

    unsigned bucket_doublings; /* so that any length of run fits */
    struct plot_bucket buckets[4096];
};

void variable_history_add(struct variable_history *history, const struct plc_value *value,
                          struct read_time time);

/* After a gap, the next value is no change from the one before. The plot stays. */
static inline void variable_history_restart(struct variable_history *history)
{
    history->oldest = history->count;
}

static inline const struct held_value *variable_history_at(const struct variable_history *history,
                                                           size_t number)
{
    return &history->values[number % COUNT_OF(history->values)];
}

/* Rows of a time in seconds and a number. A string has none. */
json_t *variable_history_plot(const struct variable_history *history);
