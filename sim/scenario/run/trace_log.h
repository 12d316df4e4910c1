/* Says in the log what a trace plays. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/scenario/parse/step.h"

/* Service thread: logs each of the steps' traces that has started since the last call. */
void traces_log_starts(struct engine *engine, const struct plan *plan, const struct steps *steps);
