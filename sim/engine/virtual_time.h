#pragma once

#include "sim/engine/engine.h"

/* Runs until the engine stops. `tend` is the service thread's round. */
void virtual_time_run(struct engine *engine, void (*service_poll)(struct engine *engine));
