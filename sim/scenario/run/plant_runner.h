/* Runs the FMUs of a scenario's plant steps, and stops the engine if one fails or falls behind. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/scenario/parse/step.h"

/* Starts them all, and waits until they are initialised. That takes time, so call it before the
 * ports are opened. It fails only when out of memory. The steps must outlive the engine. */
bool plant_runner_start(struct engine *engine, const struct steps *steps, struct problem *problem);

/* Starts them unless that has been done. With `is_live`, an FMU's failure is the engine's, and one
 * at the start is this function's. */
bool plant_runner_attach(struct engine *engine, const struct steps *steps, bool is_live,
                         struct problem *problem);

/* After engine_serve: ends their processes before the engine closes. */
void plant_runner_end(const struct engine *engine);

/* After engine_serve: why a plant has spoilt the test, or NULL. failed_ns is when a step has
 * failed, or TIME_NEVER. */
json_t *plant_runner_error(const struct engine *engine, int64_t failed_ns);
