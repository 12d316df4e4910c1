/* A PLC's URL for a scenario that moves to another folder. */
#pragma once

#include <stdio.h>

/* Writes the URL so that its relative paths, or its bridge, start at `prefix`. That is empty or
 * ends with a slash. */
void plc_paths_rebase(const char *url, const char *prefix, FILE *out);
