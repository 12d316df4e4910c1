#include "sim/engine/lateness.h"

#include <inttypes.h>

#include "sim/engine/engine.h"
#include "sim/util/log.h"
#include "sim/util/text/json_text.h"

/* A shorter stall is less than three cycles of any master. */
#define SHORTEST_STALL_NS (300 * NS_PER_US)

enum {
    STALLS_KEPT = 4096
};

struct lateness {
    struct plugin plugin;
    _Atomic uint64_t kernel_dropped;
    struct histogram histograms[LATENESS_KINDS];
    size_t stall_count; /* so far; the oldest are overwritten */
    struct stall stalls[STALLS_KEPT];
};

static const struct {
    const char *key, *one, *many;
} names[] = {
    [LATE_ETHERCAT] = {"ethercat", "an EtherCAT answer", "EtherCAT answers"},
    [LATE_CAN] = {"can", "the reaction to a CAN frame", "reactions to CAN frames"},
    [LATE_TIMER] = {"timer", "a timer", "timers"},
    [LATE_STALL] = {"stall", "the bus thread", "pulses of the bus thread"},
};

/* Everything that waited in one stall is late. Keep the longest wait. */
static void note_stall(struct lateness *lateness, struct stall stall)
{
    struct stall *latest = &lateness->stalls[(lateness->stall_count - 1) % STALLS_KEPT];

    if (lateness->stall_count == 0 || stall.at_ns >= latest->at_ns + latest->length_ns) {
        lateness->stalls[lateness->stall_count++ % STALLS_KEPT] = stall;
    } else if (stall.length_ns > latest->length_ns) {
        *latest = stall;
    }
}

void lateness_note(struct engine *engine, enum lateness_kind kind, int64_t due_ns)
{
    if (!engine->lateness) {
        return;
    }

    const int64_t late_ns = engine_now(engine) - due_ns;

    histogram_add(&engine->lateness->histograms[kind], late_ns, due_ns);
    if (late_ns >= SHORTEST_STALL_NS) {
        note_stall(engine->lateness, (struct stall){due_ns, late_ns});
    }
}

struct stall lateness_longest_stall(const struct engine *engine, int64_t from_ns, int64_t until_ns)
{
    const struct lateness *lateness = engine->lateness;
    struct stall longest = {0};

    for (size_t i = 0; lateness && i < min_size(lateness->stall_count, STALLS_KEPT); i++) {
        const struct stall stall = lateness->stalls[i];

        if (stall.at_ns < until_ns && stall.at_ns + stall.length_ns > from_ns &&
            stall.length_ns > longest.length_ns) {
            longest = stall;
        }
    }
    return longest;
}

/* The stamp uses the wall clock, which can jump. No frame is much older than the worst stall. */
int64_t lateness_arrival_ns(const struct engine *engine, int64_t stamp_ns)
{
    if (!engine->lateness) {
        return engine_now(engine);
    }

    const int64_t stall_ns = engine->lateness->histograms[LATE_STALL].worst_ns;
    const int64_t age_ns = clock_ns(CLOCK_REALTIME) - stamp_ns;
    const bool plausible = age_ns > 0 && age_ns < NS_PER_S + stall_ns;

    return max_i64(engine_now(engine) - (plausible ? age_ns : 0), 0);
}

void lateness_count_dropped(struct engine *engine, enum bus_kind bus, uint64_t frames)
{
    if (frames > 0) {
        trouble_note(&engine->troubles, bus, TROUBLE_KERNEL_DROP,
                     trouble_at(engine_now(engine), frames, 0));
    }
    engine->lateness->kernel_dropped += frames;
}

struct worst_lateness lateness_worst(const struct engine *engine)
{
    const struct lateness *lateness = engine->lateness;
    struct worst_lateness worst = {.kind = names[LATE_STALL].key, .what = names[LATE_STALL].one};

    for (size_t kind = 0; lateness && kind < LATENESS_KINDS; kind++) {
        const struct histogram *histogram = &lateness->histograms[kind];

        if (histogram->worst_ns > worst.late_ns) {
            worst = (struct worst_lateness){histogram->worst_ns, histogram->worst_at_ns,
                                            names[kind].key, names[kind].one};
        }
    }
    return worst;
}

const struct histogram *lateness_histogram(const struct engine *engine, enum lateness_kind kind)
{
    return &engine->lateness->histograms[kind];
}

static double quantile_us(const struct histogram *histogram, double share)
{
    return (double)histogram_quantile_ns(histogram, share) / NS_PER_US;
}

static json_t *describe_histogram(const struct histogram *histogram)
{
    return json_pack("{sI sf sf sf sf sf}", "count", (json_int_t)histogram_count(histogram),
                     "median_us", quantile_us(histogram, 0.5), "p99_us",
                     quantile_us(histogram, 0.99), "p999_us", quantile_us(histogram, 0.999),
                     "worst_us", (double)histogram->worst_ns / NS_PER_US, "worst_at_s",
                     ns_to_s(histogram->worst_at_ns));
}

static void describe(struct plugin *plugin, json_t *object)
{
    const struct lateness *lateness = (struct lateness *)plugin;
    const struct realtime_resources *resources = &plugin->engine->resources;
    json_t *timing =
        json_pack("{sb so ss sb sI}", "realtime", resources->polls, "core",
                  json_integer_if(resources->has_core, resources->core), "priority",
                  resources->priority == PRIORITY_FIFO ? "fifo" : "normal", "memory_locked",
                  resources->has_memory, "kernel_dropped", (json_int_t)lateness->kernel_dropped);

    for (size_t kind = 0; kind < LATENESS_KINDS; kind++) {
        json_object_set_new(timing, names[kind].key,
                            describe_histogram(&lateness->histograms[kind]));
    }
    json_object_set_new(object, "timing", timing);
}

void lateness_log(const struct engine *engine)
{
    const struct lateness *lateness = engine->lateness;

    for (size_t kind = 0; lateness && kind < LATENESS_KINDS; kind++) {
        const struct histogram *histogram = &lateness->histograms[kind];
        const uint64_t count = histogram_count(histogram);

        if (count > 0) {
            log_note("lateness of %" PRIu64 " %s: median %.1f us, 99 %% %.1f us, 99.9 %% %.1f us, "
                     "worst %.1f us at %.3f s",
                     count, names[kind].many, quantile_us(histogram, 0.5),
                     quantile_us(histogram, 0.99), quantile_us(histogram, 0.999),
                     (double)histogram->worst_ns / NS_PER_US, ns_to_s(histogram->worst_at_ns));
        }
    }
    if (lateness && lateness->kernel_dropped > 0) {
        log_note("warning: the kernel dropped %" PRIu64 " frames that were not fetched in time",
                 lateness->kernel_dropped);
    }
}

static void close_lateness(struct plugin *plugin)
{
    plugin->engine->lateness = NULL;
}

bool lateness_attach(struct engine *engine, struct problem *problem)
{
    static const struct plugin hooks = {.describe = describe, .close = close_lateness};

    engine->lateness = engine_add_plugin(engine, sizeof *engine->lateness, &hooks, problem);
    return engine->lateness != NULL;
}
