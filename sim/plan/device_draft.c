/* A device's way from its model's name to its place in the plan. */
#include <stdlib.h>
#include <string.h>

#include "models/catalogue.h"
#include "protocols/canopen/node/context.h"
#include "sim/formats/eds.h"
#include "sim/formats/esi.h"
#include "sim/plan/device_keys.h"
#include "sim/util/text/suggest.h"
#include "sim/util/text/text_file.h"

const struct model *find_model(const char *name, struct problem *problem)
{
    struct suggestion suggestion = {.typed = name};
    const struct model *model = catalogue_find(name);

    for (size_t i = 0; !model && catalogue_any_model(i); i++) {
        suggestion_offer(&suggestion, catalogue_any_model(i)->name);
    }
    if (!model) {
        fail_usage(problem, "unknown model '%s'; did you mean '%s'? 'encsim devices' lists them",
                   name, suggestion.nearest);
    }
    return model;
}

void device_draft_begin(struct device_draft *draft, const struct model *model)
{
    *draft = (struct device_draft){.device = {.config = catalogue_default_config(model),
                                              .count = 1,
                                              .serial = NOT_GIVEN,
                                              .node = NOT_GIVEN,
                                              .clock_error_ppb = NOT_GIVEN}};
}

void device_draft_discard(struct device_draft *draft)
{
    planned_device_release(&draft->device);
}

/* What a key has set stands against the vendor's file. */
static bool read_vendor_file(struct device_draft *draft, struct problem *problem)
{
    struct device_config *config = &draft->device.config;
    const struct identity given = config->identity;
    const bool lacks_sdo_info = config->lacks_sdo_info;
    const bool lacks_complete_access = config->lacks_complete_access;
    const unsigned mask = draft->identity_given;

    if (!(config->model->bus == BUS_ETHERCAT ? esi_read : eds_read)(draft->vendor_file, config,
                                                                    problem)) {
        return false;
    }

    struct identity *identity = &config->identity;

    identity->vendor_id = mask & 1U << IDENTITY_VENDOR ? given.vendor_id : identity->vendor_id;
    identity->product_code =
        mask & 1U << IDENTITY_PRODUCT ? given.product_code : identity->product_code;
    identity->revision = mask & 1U << IDENTITY_REVISION ? given.revision : identity->revision;
    if (json_object_get(draft->device.given, "sdo-info")) {
        config->lacks_sdo_info = lacks_sdo_info;
    }
    if (json_object_get(draft->device.given, "complete-access")) {
        config->lacks_complete_access = lacks_complete_access;
    }
    return true;
}

bool device_draft_add_to(struct device_draft *draft, struct plan *plan, struct problem *problem)
{
    const struct device_config *config = &draft->device.config;
    bool ok = !*draft->vendor_file || read_vendor_file(draft, problem);

    if (ok && config->model->traits & TRAIT_RESOLUTIONS && config->st_bits + config->mt_bits > 32) {
        ok = fail_usage(problem, "st-bits and mt-bits add up to %d, but a position has 32 bits",
                        (int)(config->st_bits + config->mt_bits));
    }
    if (ok && config->validated && draft->device.node == CO_UNCONFIGURED) {
        ok = fail_usage(
            problem,
            "safety=validated needs a node-ID, because the signatures cover it; give node=1 to %d",
            CO_MAX_NODE);
    }
    if (!ok) {
        device_draft_discard(draft);
        return false;
    }
    return plan_add_device(plan, &draft->device, problem);
}

static bool set_word(struct device_draft *draft, char *word, struct problem *problem)
{
    char *equals = strchr(word, '=');

    if (!equals) {
        return fail_usage(problem, "'%s' is not KEY=VALUE", word);
    }
    *equals = '\0';
    return device_draft_set(draft, text_trim(word), text_trim(equals + 1), problem);
}

bool plan_add_spec(struct plan *plan, const char *spec, char *const *words, size_t word_count,
                   struct problem *problem)
{
    char *copy = strdup(spec);
    char *rest = copy;
    const struct model *model = copy ? find_model(text_trim(strsep(&rest, ",")), problem) : NULL;
    struct device_draft draft;
    bool done = model != NULL;

    if (!copy) {
        return fail_bench(problem, "out of memory");
    }
    if (model) {
        device_draft_begin(&draft, model);
    }
    while (done && rest) {
        done = set_word(&draft, strsep(&rest, ","), problem);
    }
    for (size_t i = 0; done && i < word_count; i++) {
        done = set_word(&draft, words[i], problem);
    }
    if (model && !done) {
        device_draft_discard(&draft);
    }
    free(copy);
    return done && device_draft_add_to(&draft, plan, problem);
}
