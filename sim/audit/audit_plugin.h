/* The audit in the engine: logs each finding, and adds the list "findings" to a status. */
#pragma once

#include "sim/engine/engine.h"

/* Call before engine_start. */
bool audit_attach(struct engine *engine, struct problem *problem);
