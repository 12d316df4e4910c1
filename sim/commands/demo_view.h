/* Runs the built-in masters in the engine, and shows on standard output what they read. */
#pragma once

#include "sim/engine/engine.h"

bool demo_view_attach(struct engine *engine, struct problem *problem);
