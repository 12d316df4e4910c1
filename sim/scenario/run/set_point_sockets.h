/* The UDP sockets on which set-points arrive. Steps with the same address share one. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/scenario/parse/step.h"

struct set_point_sockets;

/* The engine's plugin for them. Call before the engine starts. NULL on failure. */
struct set_point_sockets *set_point_sockets_of(struct engine *engine, struct problem *problem);

/* Service thread, before the steps run. On failure, *line is that of the step. */
bool set_point_sockets_open(struct set_point_sockets *sockets, struct steps *steps, long *line,
                            struct problem *problem);
