/* The director of an engine's bench, told how late the host is. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/scenario/run/step_executor.h"

static inline int64_t host_time_of(const void *engine)
{
    return engine_now(engine);
}

/* As step_executor_of. */
static inline struct step_executor *step_executor_in(struct engine *engine)
{
    struct step_executor *executor = step_executor_of(engine->bench);

    if (executor) {
        executor->watcher.host = (struct host_clock){host_time_of, engine};
    }
    return executor;
}
