#include "sim/scenario/run/trace_log.h"

void traces_log_starts(struct engine *engine, const struct plan *plan, const struct steps *steps)
{
    for (size_t i = 0; i < steps->trace_count; i++) {
        const struct step *step = &steps->list[steps->traces[i]];
        int64_t time_ns = 0;
        const char *line = trace_feed_take_log_line(step->trace, &time_ns);

        if (line) {
            engine_note(engine, time_ns, plan->shafts[step->shaft].name, line);
        }
    }
}
