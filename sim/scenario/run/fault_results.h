/* For the result of a scenario: when each fault began, how often it hit, or why it never acted. */
#pragma once

#include "sim/scenario/parse/step.h"

struct fault_results {
    const struct steps *steps;
    struct fault_record *records; /* one for each fault step */
    struct fault_record *closed;  /* their copies */
    size_t count;
    bool is_closed;
};

/* Gives each fault step its record. False when out of memory. */
bool fault_results_open(struct fault_results *account, struct steps *steps);
void fault_results_release(struct fault_results *account);

/* Later hits do not count, and later calls do nothing. Call on the bus thread, or after its end. */
void fault_results_close(struct fault_results *account, struct injector *injector, int64_t now_ns);

/* After closing: the list `faults`, with an entry for each fault step that was reached. */
json_t *fault_results_json(const struct fault_results *account, const struct plan *plan);

/* Logs a warning for each entry of that list that never acted and is not optional. */
void fault_results_warn(const json_t *faults);
