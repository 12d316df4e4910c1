/* A window of a trail as lanes over one time axis: faults, state, position, speed and error. */
#pragma once

#include <jansson.h>
#include <stdio.h>

void write_plots(FILE *out, const json_t *window, const json_t *result);
