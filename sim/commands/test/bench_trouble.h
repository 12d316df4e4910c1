/* Decides whether trouble of the bench, or a late host, makes a run invalid. */
#pragma once

#include "sim/commands/test/master_monitor.h"

/* Each gives the cause as a text for the caller to release, or NULL. Call after engine_serve.
 * `failed_ns` is TIME_NEVER if the scenario would pass. */

json_t *bench_trouble_find(const struct master_monitor *monitor, int64_t failed_ns);

/* `budget_ns` is 0 if the user has given none. */
json_t *bench_trouble_find_lateness(const struct master_monitor *monitor, int64_t budget_ns,
                                    int64_t failed_ns);

/* For a valid failure: the host's worst lateness, if that is worth a note. */
json_t *bench_trouble_note_lateness(const struct engine *engine);
