/* One device without power, for the commands that only describe it. */
#pragma once

#include "sim/plan/plan.h"

struct single_device {
    struct plan plan;
    struct shaft shaft;
    struct device *device;
};

bool single_device_create(struct single_device *single, const char *spec, char *const *words,
                          size_t word_count, struct problem *problem);
void single_device_destroy(struct single_device *single);
