/* Writes, as CSV, what each shaft does and what each encoder makes of it. */
#pragma once

#include "sim/engine/engine.h"

/* `path` must outlive the engine. */
bool recorder_attach(struct engine *engine, const char *path, int64_t period_ns,
                     struct problem *problem);
