#include "sim/engine/trouble.h"

#define SAME_EPISODE_NS (100 * NS_PER_MS)

void trouble_note(struct trouble_log *log, enum bus_kind bus, enum trouble_kind kind,
                  struct trouble_period trouble)
{
    struct trouble_periods *episodes = &log->of[bus][kind];
    const struct trouble_period *latest =
        &episodes->list[episodes->count > 0 ? episodes->count - 1 : 0];

    if (episodes->count == TROUBLE_EPISODES ||
        (episodes->count > 0 && trouble.first_ns <= latest->until_ns + SAME_EPISODE_NS)) {
        trouble.first_ns = latest->first_ns;
        trouble.count += latest->count;
        episodes->count--;
    }
    episodes->list[episodes->count++] = trouble;
}

void trouble_end(struct trouble_log *log, enum bus_kind bus, enum trouble_kind kind)
{
    struct trouble_periods *episodes = &log->of[bus][kind];

    if (episodes->count > 0) {
        episodes->list[episodes->count - 1].lasts = false;
    }
}
