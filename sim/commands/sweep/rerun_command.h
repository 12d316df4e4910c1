/* The command that repeats one run of a sweep, as a user would type it. */
#pragma once

#include <jansson.h>

#include "sim/setup/options.h"

/* It tests `path`, with those of the sweep's options that affect a verdict. */
json_t *rerun_command(const char *path, const struct options *options);
