#include "sim/plan/single_device.h"

#include "sim/plan/device_keys.h"

bool single_device_create(struct single_device *single, const char *spec, char *const *words,
                          size_t word_count, struct problem *problem)
{
    *single = (struct single_device){0};
    if (plan_add_spec(&single->plan, spec, words, word_count, problem) &&
        plan_complete(&single->plan, problem)) {
        single->bench = bench_create(&single->plan, &(struct event_sink){0}, problem);
    }
    if (!single->bench) {
        plan_free(&single->plan);
        return false;
    }
    single->device = single->bench->devices[0];
    return true;
}

void single_device_destroy(struct single_device *single)
{
    bench_destroy(single->bench);
    plan_free(&single->plan);
}
