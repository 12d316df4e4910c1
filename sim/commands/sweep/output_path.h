/* Where a shrunk scenario is written, and how it finds its files from there. */
#pragma once

#include <limits.h>

#include "sim/scenario/parse/scenario.h"

/* What goes before a path in the file to make it relative to `folder`: empty, or with a slash at
 * its end. It is absolute if `folder` is NULL, or has only the root in common with the file. */
bool find_path_prefix(const char *folder, const char *file, char prefix[PATH_MAX],
                      struct problem *problem);

struct output_path {
    const char *given; /* by --output, or NULL */
    bool may_replace;
    char folder[PATH_MAX], path[PATH_MAX];
};

/* Before the first run: makes sure that it can be written, and replaces no input file. */
bool output_path_check(struct output_path *destination, const struct scenario *scenario,
                       struct problem *problem);

/* Creates the file, and fills in `path`. NULL on failure. */
FILE *output_path_open(struct output_path *destination, const char *scenario_path,
                       struct problem *problem);
