/* The parts of the HTML report. */
#pragma once

#include "sim/commands/report/report.h"

/* Replaces each {} in the markup with the next string, escaped for an element or a quoted
 * attribute. All text that is not a constant must go through here. */
void html_write(FILE *out, const char *markup, ...);

/* A window of the plot data as lanes over one time axis: faults, state, position, speed, error. */
void html_write_plots(FILE *out, const json_t *window, const json_t *result);

/* The same window as a table: the bench's events, the master's lines, and the verdicts. */
void html_write_timeline(FILE *out, const json_t *window, const json_t *result, bool unfolded);
