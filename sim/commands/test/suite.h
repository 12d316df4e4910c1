/* The scenario files of a run: found, checked and chosen before the first one starts. */
#pragma once

#include "sim/setup/options.h"

struct suite {
    size_t count;
    char **paths;
};

/* The files as given, and those within the folders in the order of their names. */
bool suite_find(struct suite *suite, const struct word_list *paths, struct problem *problem);

/* One path, which is NULL: the bench of the command line alone. */
bool suite_of_no_file(struct suite *suite, struct problem *problem);

/* Reports every error, and keeps the scenarios that match the filters. With `all`, bench
 * files stay too. Returns the exit status. */
int suite_check(struct suite *suite, const struct options *options, bool all);

void suite_release(struct suite *suite);
