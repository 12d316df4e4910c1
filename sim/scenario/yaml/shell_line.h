/* The line that a `command` condition gives to the shell. */
#pragma once

#include "sim/scenario/yaml/parameters.h"

/* Fills in the parameters, so that the shell runs none of their characters. A parameter that is the
 * whole line is a line itself. The caller frees the result; NULL after a problem.
 * Sets *lacks_quotes if a value with the shell's own signs stands outside quotes. */
char *shell_line_expand(struct scenario_parameters *parameters, const char *text,
                        bool *lacks_quotes, struct problem *problem);

/* Lets the shell parse the line without running it. */
bool shell_line_check(const char *line, struct problem *problem);
