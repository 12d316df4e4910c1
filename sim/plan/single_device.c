#include "sim/plan/single_device.h"

#include "sim/plan/device_keys.h"

bool single_device_create(struct single_device *single, const char *spec, char *const *words,
                          size_t word_count, struct problem *problem)
{
    *single = (struct single_device){0};
    shaft_init(&single->shaft, 0, 0, NULL);
    if (plan_add_spec(&single->plan, spec, words, word_count, problem) &&
        plan_complete(&single->plan, problem)) {
        single->device = planned_device_create(single->plan.devices, &single->shaft, NULL, problem);
    }
    if (!single->device) {
        plan_free(&single->plan);
    }
    return single->device != NULL;
}

void single_device_destroy(struct single_device *single)
{
    device_destroy(single->device);
    plan_free(&single->plan);
}
