/* The bench's state as JSON. The bus thread copies it out, a few devices at a time. */
#pragma once

#include "sim/engine/engine.h"

struct status_request;

/* Service thread. `done` gets a reference of its own, or NULL if the bus thread was too busy. It
 * may free the request, and is not called if the engine stops first. NULL on failure. */
struct status_request *status_request(struct engine *engine, const struct plan *plan,
                                      void (*done)(void *owner, json_t *status), void *owner);
void status_request_free(struct status_request *request);
