#include "sim/scenario/condition/shaft_history.h"

#include <math.h>

static int64_t take_sample(void *owner, int64_t now_ns)
{
    struct shaft_history *history = owner;
    const struct shaft_sample sample = {now_ns,
                                        (long double)shaft_angle(history->shaft, now_ns) * 0x1p-64L,
                                        60 * shaft_speed(history->shaft, now_ns)};

    ring_push(&history->incoming, &sample);
    return now_ns + SHAFT_SAMPLE_NS;
}

void shaft_history_attach(struct shaft_history *history, struct bench *bench, size_t shaft)
{
    history->shaft = &bench->shafts[shaft].shaft;
    history->incoming = RING_OVER(history->slots);
    history->timer = (struct bench_timer){0, take_sample, history, NULL};
    bench_add_timer(bench, &history->timer);
}

void shaft_history_update(struct shaft_history *history)
{
    while (ring_pop(&history->incoming,
                    &history->samples[history->count % COUNT_OF(history->samples)])) {
        history->count++;
    }
}

/* Number 0 is the latest. */
static const struct shaft_sample *sample_at(const struct shaft_history *history, size_t number)
{
    return &history->samples[(history->count - 1 - number) % COUNT_OF(history->samples)];
}

static long double interpolate(const struct shaft_sample *before, const struct shaft_sample *after,
                               bool of_speed, int64_t time_ns)
{
    const long double first = of_speed ? before->rpm : before->rev;
    const long double last = of_speed ? after->rpm : after->rev;
    const int64_t elapsed_ns =
        clamp_i64(time_ns, before->time_ns, after->time_ns) - before->time_ns;

    return first + (last - first) * elapsed_ns / max_i64(after->time_ns - before->time_ns, 1);
}

bool shaft_history_range(const struct shaft_history *history, bool of_speed, int64_t from_ns,
                         int64_t to_ns, struct value_range *range)
{
    const size_t kept = min_size(history->count, COUNT_OF(history->samples));

    if (kept < 2 || sample_at(history, 0)->time_ns < to_ns) {
        return false;
    }
    *range = (struct value_range){INFINITY, -INFINITY};
    for (size_t i = 0;
         i + 1 < kept && (sample_at(history, i)->time_ns > from_ns || range->low > range->high);
         i++) {
        const struct shaft_sample *after = sample_at(history, i);
        const struct shaft_sample *before = sample_at(history, i + 1);

        if (before->time_ns <= to_ns || i + 2 == kept) {
            const long double first = interpolate(before, after, of_speed, from_ns);
            const long double last = interpolate(before, after, of_speed, to_ns);

            range->low = fminl(range->low, fminl(first, last));
            range->high = fmaxl(range->high, fmaxl(first, last));
        }
    }
    return true;
}
