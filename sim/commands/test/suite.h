/* The scenario files of a run: found, checked and chosen before the first one starts. */
#pragma once

#include "sim/setup/options.h"

struct suite {
    size_t count;
    char **paths;
    char **captures; /* a folder for each, or NULL */
};

/* The files as given, and those within the folders in the order of their names. */
bool suite_find(struct suite *suite, const struct word_list *paths, struct problem *problem);

/* One path, which is NULL: the bench of the command line alone. */
bool suite_of_no_file(struct suite *suite, struct problem *problem);

/* Reports every error, and keeps the scenarios that match the filters. With `all`, bench
 * files stay too. Returns the exit status. */
int suite_check(struct suite *suite, const struct options *options, bool all);

/* After suite_check. Each of several scenarios gets a folder of its own within `root`, which may be
 * NULL. */
bool suite_name_captures(struct suite *suite, const char *root, struct problem *problem);

void suite_release(struct suite *suite);
