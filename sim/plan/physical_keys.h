/* The names, units and limits of the physical values: an encoder's, and a shaft's. */
#pragma once

#include <stdio.h>

#include "models/device/device.h"
#include "sim/util/text/quantity.h"

struct physical_key {
    const char *name;
    enum dimension dimension;
    const char *unit; /* in which the limits and the default are shown */
    double min, max;  /* in that unit */
    unsigned sensors; /* a bit for each enum sensor_kind that has it */
    const char *meaning;
};

const struct physical_key *physical_key(enum parameter which);

static inline bool model_has_parameter(const struct model *model, enum parameter which)
{
    return physical_key(which)->sensors >> model->sensor & 1;
}

/* How the encoder is mounted cannot change during a run. */
static inline bool parameter_is_fixed(enum parameter which)
{
    return which >= PARAMETER_BACKLASH;
}

/* Gives the value in its dimension's own unit. */
bool physical_key_parse(const struct physical_key *key, const char *text, double *value,
                        struct problem *problem);

/* A Markdown table. */
void physical_keys_print(const struct model *model, FILE *out);
