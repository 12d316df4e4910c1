/* The paths that a user gives. */
#pragma once

#include <stdbool.h>

/* Whether it ends in .yaml or .yml. */
bool is_scenario_name(const char *path);

/* False if either does not exist. */
bool is_same_file(const char *one, const char *other);

/* With the folders above it. Returns 0, or the errno value of the first that cannot be made. */
int make_folders(const char *path);
