/* Keeps what a report shows of a run: plot samples and events, in bounded memory.
 *
 * It adds the key "trail" to a result that has its "duration_s": a list of one or two windows.
 * One lies around the first fault, and one at the end of the run, unless the first reaches that
 * far. Each has `from_s`, `to_s`, `events`, `events_left_out`, and `devices` with `name` and `rows`
 * (see sim/engine/sampler.h). */
#pragma once

#include "sim/engine/engine.h"

/* Call before the engine starts. */
bool plot_data_attach(struct engine *engine, struct problem *problem);
