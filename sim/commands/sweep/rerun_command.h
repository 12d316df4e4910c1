/* The command that repeats one run of a sweep, as a user would type it. */
#pragma once

#include <jansson.h>

/* Of the sweep's command line, all but the file and the options that do not bear on a verdict. For
 * the caller to free; NULL when out of memory. */
char *rerun_options(int count, char **words, const char *file);

json_t *rerun_command(const char *path, const char *test_options);
