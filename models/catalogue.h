/* Every model that encsim simulates. */
#pragma once

#include "models/device/device.h"

/* In the order in which they are listed; NULL after the last. */
const struct model *catalogue_model(size_t number);

/* The same, followed by the models that need a file, such as "generic". */
const struct model *catalogue_any_model(size_t number);

/* Ignores letter case. NULL if there is none. */
const struct model *catalogue_find(const char *name);

/* A factory-new encoder of that model, named after it. */
struct device_config catalogue_default_config(const struct model *model);
