/* The keys that describe a device: name=left, node=5, 6001h=4096 and so on. */
#pragma once

#include <stdio.h>

#include "sim/plan/plan.h"

struct device_draft {
    struct planned_device device;
    char vendor_file[4096];
};

/* NULL, with the nearest model named in the problem, if there is none. */
const struct model *find_model(const char *name, struct problem *problem);

/* The model that the line's slave at that place becomes by itself; or NULL. */
const struct model *find_model_of_slave(const struct plan *plan, const char *place,
                                        struct problem *problem);

void device_draft_begin(struct device_draft *draft, const struct model *model);
bool device_draft_set(struct device_draft *draft, const char *key, const char *value,
                      struct problem *problem);

/* Each draft ends with one of these. */
bool device_draft_add_to(struct device_draft *draft, struct plan *plan, struct problem *problem);
void device_draft_discard(struct device_draft *draft);

/* MODEL[,KEY=VALUE...], then more KEY=VALUE words. With slave=N, the model is optional. */
bool plan_add_spec(struct plan *plan, const char *spec, char *const *words, size_t word_count,
                   struct problem *problem);

/* The value of slave= in such a spec, up to the end of the spec; or NULL. */
const char *spec_slave(const char *spec);

/* A Markdown table of the keys that a model takes. */
void device_keys_print(const struct model *model, FILE *out);
