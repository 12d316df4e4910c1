/* Finds the header of a trace of no known tool, among titles and remarks. */
#pragma once

#include "sim/formats/trace_table.h"

/* Gives the table its delimiter, its first row and its columns. Without a header these have no
 * names. A heading that the options name counts like one with a unit. */
bool trace_header_find(struct trace_table *table, const struct trace_options *options,
                       struct problem *problem);
