#include "sim/scenario/condition/variable_history.h"

#include <math.h>

#define FIRST_BUCKET_NS (2 * NS_PER_MS)

static struct plot_bucket join(struct plot_bucket before, struct plot_bucket after)
{
    if (!before.is_used || !after.is_used) {
        return before.is_used ? before : after;
    }
    return (struct plot_bucket){true, before.first, fmin(before.low, after.low),
                                fmax(before.high, after.high), after.last};
}

static int64_t bucket_ns(const struct variable_history *history)
{
    return FIRST_BUCKET_NS << history->bucket_doublings;
}

static void add_to_plot(struct variable_history *history, double number, int64_t time_ns)
{
    struct plot_bucket *buckets = history->buckets;
    const size_t count = COUNT_OF(history->buckets);

    for (; (size_t)(time_ns / bucket_ns(history)) >= count; history->bucket_doublings++) {
        for (size_t i = 0; i < count; i++) {
            buckets[i] =
                i < count / 2 ? join(buckets[2 * i], buckets[2 * i + 1]) : (struct plot_bucket){0};
        }
    }

    struct plot_bucket *bucket = &buckets[time_ns / bucket_ns(history)];

    *bucket = join(*bucket, (struct plot_bucket){true, number, number, number, number});
}

void variable_history_add(struct variable_history *history, const struct plc_value *value,
                          struct read_time time)
{
    const size_t size = COUNT_OF(history->values);
    struct held_value *latest = &history->values[(history->count + size - 1) % size];
    const double number = (double)plc_value_number(value);

    if (history->count > history->oldest && plc_value_equals(&latest->value, value)) {
        latest->last = time;
    } else {
        history->values[history->count++ % size] = (struct held_value){*value, time, time};
        history->oldest += history->count - history->oldest > size;
    }
    if (isfinite(number) && time.latest_ns >= 0) {
        add_to_plot(history, number, time.latest_ns);
    }
}

json_t *variable_history_plot(const struct variable_history *history)
{
    json_t *rows = json_array();

    for (size_t i = 0; i < COUNT_OF(history->buckets); i++) {
        const struct plot_bucket *bucket = &history->buckets[i];
        const bool rises = bucket->last >= bucket->first;
        const double numbers[] = {rises ? bucket->low : bucket->high,
                                  rises ? bucket->high : bucket->low, bucket->last};

        for (size_t j = 0; j < COUNT_OF(numbers) && bucket->is_used; j++) {
            if (j == 0 || numbers[j] != numbers[j - 1]) {
                const double time_s = ns_to_s(bucket_ns(history)) * ((double)i + (double)j / 3);

                json_array_append_new(rows, json_pack("[ff]", time_s, numbers[j]));
            }
        }
    }
    return rows;
}
