/* Writes values of a result into HTML. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "sim/util/text/json_text.h"

/* Writes the markup with each {} replaced by the next string, which stays text whatever it holds,
 * in an element or in a quoted attribute. All that is not a constant must go through here. */
void html_write(FILE *out, const char *markup, ...);

void html_write_duration(FILE *out, double seconds);
