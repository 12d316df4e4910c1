/* The bench's end of the packet sockets and CAN sockets that the preloaded library stands in for.
 */
#pragma once

#include "preload/shared/state.h"
#include "sim/engine/engine.h"

/* The names are those of the master's interfaces, or NULL. */
bool port_open_stand_in(struct engine *engine, struct shared_state *state, const char *ethernet,
                        const char *can, struct problem *problem);
