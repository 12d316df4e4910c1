/* The keys that describe a device: name=left, node=5, 6001h=4096 and so on. */
#pragma once

#include <stdio.h>

#include "sim/plan/plan.h"

struct device_draft {
    struct planned_device device;
    unsigned identity_given; /* a bit for each enum identity_part that a key has set */
    char vendor_file[4096];
};

/* NULL, with the nearest model named in the problem, if there is none. */
const struct model *find_model(const char *name, struct problem *problem);

void device_draft_begin(struct device_draft *draft, const struct model *model);
bool device_draft_set(struct device_draft *draft, const char *key, const char *value,
                      struct problem *problem);

/* Each draft ends with one of these. */
bool device_draft_add_to(struct device_draft *draft, struct plan *plan, struct problem *problem);
void device_draft_discard(struct device_draft *draft);

/* MODEL[,KEY=VALUE...], then more KEY=VALUE words. */
bool plan_add_spec(struct plan *plan, const char *spec, char *const *words, size_t word_count,
                   struct problem *problem);

/* A Markdown table of the keys that a model takes. */
void device_keys_print(const struct model *model, FILE *out);
