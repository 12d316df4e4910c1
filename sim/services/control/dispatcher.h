/* Executes single steps that come from outside a scenario file, while the bench runs.
 * All of this is for the service thread. */
#pragma once

#include <jansson.h>

#include "sim/engine/engine.h"
#include "sim/scenario/parse/step.h"

struct dispatcher;

/* `reply` has "ok", and "error" if that is false. It is borrowed for the call. */
typedef void dispatcher_reply(void *context, json_t *reply);

/* The reply to a step that is not executed. It takes over `error`. */
json_t *dispatcher_refusal(enum exit_status status, json_t *error);

/* The plan must outlive the engine, which frees the dispatcher after all later plugins.
 * NULL on failure. */
struct dispatcher *dispatcher_attach(struct engine *engine, struct plan *plan,
                                     struct problem *problem);

/* Takes one step in JSON or YAML. Calls `reply` once, when the step has taken effect or is refused,
 * which may be before this returns. */
void dispatcher_submit(struct dispatcher *dispatcher, const char *text, size_t size,
                       enum step_origin origin, dispatcher_reply *reply, void *context);

/* No reply goes to this context any more, and its steps stop waiting. */
void dispatcher_forget(struct dispatcher *dispatcher, void *context);
