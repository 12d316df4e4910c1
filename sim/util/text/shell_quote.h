/* A text as one word for the shell. */
#pragma once

#include <stdio.h>

void shell_write_quoted(FILE *out, const char *word);

/* In quotes only if it needs them as an argument. */
void shell_write_argument(FILE *out, const char *word);
