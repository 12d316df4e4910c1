/* Keeps the steps that came from the web, to give them back as a scenario. */
#pragma once

#include "sim/plan/plan.h"

/* A zeroed history is empty. */
struct step_history {
    char *steps; /* as lines of the file */
    size_t size, count, left_out;
    int64_t latest_ms;
};

/* `step` is JSON or YAML, and has taken effect. A step that only reads or waits is not kept. */
void step_history_note(struct step_history *history, const char *step, int64_t now_ns);

/* The bench as it started, and the steps at their times. On the heap; NULL when out of memory. */
char *step_history_scenario(const struct step_history *history, const struct plan *plan,
                            int64_t now_ns);

void step_history_release(struct step_history *history);
