#include "sim/scenario/run/trace_log.h"

void traces_log_starts(struct engine *engine, const struct plan *plan, const struct steps *steps)
{
    for (size_t i = 0; i < steps->count; i++) {
        const struct step *step = &steps->list[i];
        int64_t time_ns = 0;
        const char *line =
            step->kind == STEP_PLAY ? trace_feed_take_log_line(step->trace, &time_ns) : NULL;

        if (line) {
            engine_note(engine, time_ns, plan->shafts[step->shaft].name, line);
        }
    }
}
