#include "models/catalogue.h"

#include <stdio.h>
#include <strings.h>

/* A family is an array of models that ends with an empty one. */
#define FAMILIES(X)                                                                                \
    X(hengstler_ac58_models)                                                                       \
    X(kuebler_sendix_models)                                                                       \
    X(baumer_eam580rs_models)                                                                      \
    X(baumer_eb360_models)

/* These have no defaults that make a device: each needs a file. */
#define FILE_FAMILIES(X) X(generic_models) X(cia406_models)

#define DECLARE(family) extern const struct model family[];
#define LIST(family) family,

FAMILIES(DECLARE)
FILE_FAMILIES(DECLARE)

static const struct model *model_in(const struct model *const *families, size_t number)
{
    for (; *families; families++) {
        for (const struct model *model = *families; model->name; model++) {
            if (number-- == 0) {
                return model;
            }
        }
    }
    return NULL;
}

const struct model *catalogue_model(size_t number)
{
    static const struct model *const families[] = {FAMILIES(LIST) NULL};

    return model_in(families, number);
}

const struct model *catalogue_any_model(size_t number)
{
    static const struct model *const families[] = {FAMILIES(LIST) FILE_FAMILIES(LIST) NULL};

    return model_in(families, number);
}

const struct model *catalogue_find(const char *name)
{
    size_t i = 0;

    while (catalogue_any_model(i) && strcasecmp(catalogue_any_model(i)->name, name) != 0) {
        i++;
    }
    return catalogue_any_model(i);
}

struct device_config catalogue_default_config(const struct model *model)
{
    struct device_config config = {.model = model, .shaft = "shaft", .gear = {1, 1}};

    snprintf(config.name, sizeof config.name, "%s", model->name);
    model->set_defaults(model, &config);
    config.identity.serial = 1001;
    return config;
}
