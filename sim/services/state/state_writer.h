/* Keeps the devices' non-volatile memories in a folder. The bus thread hands over copies, the
 * service thread writes them, and only then do the masters get their answers. */
#pragma once

#include "sim/engine/engine.h"

/* Loads the memories, and attaches to the engine. `path` must outlive it. */
bool state_writer_attach(struct engine *engine, const char *path, struct problem *problem);
