/* Text that waits in a nameless temporary file, so that it takes no memory. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* For writing and reading. It is in $TMPDIR or /tmp, or in memory if neither can be written.
 * NULL on failure. */
FILE *spool_open(void);

/* Copies all that was written to it. False if some of it is lost; errno then has the cause. */
bool spool_copy(FILE *spool, FILE *out);
