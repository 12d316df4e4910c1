/* The report of --vary in plain lines: the table, and what follows from it. */
#pragma once

#include <jansson.h>

void vary_table_print(const json_t *report);
