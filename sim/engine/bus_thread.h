/* The engine's bus thread: it sleeps until a frame or a deadline, or with --realtime polls. */
#pragma once

#include "sim/engine/engine.h"

bool bus_thread_prepare(struct engine *engine, struct problem *problem);
bool bus_thread_start(struct engine *engine, struct problem *problem);
void bus_thread_join(struct engine *engine);
void bus_thread_release(struct engine *engine);

/* One round of the plugins, a job and the bench. Sets the engine's reached_ns and deadline_ns. */
void bus_thread_work_until(struct engine *engine, int64_t now_ns);
