/* A window of a trail as a table: the bench's events, the master's lines, and the verdicts. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

void write_timeline(FILE *out, const json_t *window, const json_t *result, bool unfolded);
