/* Writes, as CSV, the motion of each shaft and what each encoder reports. */
#pragma once

#include "sim/engine/engine.h"

/* `path` must outlive the engine. */
bool recorder_attach(struct engine *engine, const char *path, int64_t period_ns,
                     struct problem *problem);
