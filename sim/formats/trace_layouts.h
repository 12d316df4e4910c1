/* Recognises the tool that wrote a trace, and gives the table its columns and their time bases. */
#pragma once

#include "sim/formats/trace_table.h"

/* `text` is read again if the columns stand one below the other. A failure names its line. */
bool trace_layout_read(struct trace_table *table, struct text_file *text,
                       const struct trace_options *options, struct problem *problem);

/* The index of the first line that starts with these characters, perhaps in quotes; or
 * line_count. */
size_t trace_layout_find_line(const struct trace_table *table, const char *start);

/* Each layout has a file of its own. The first function of each says whether the table has it. */
bool trace_is_twincat(struct trace_table *table);
bool trace_read_twincat(struct trace_table *table, struct problem *problem);

bool trace_is_codesys(const struct trace_table *table);
bool trace_read_codesys(struct trace_table *table, struct text_file *text, struct problem *problem);

bool trace_is_oscilloscope(const struct trace_table *table);
bool trace_read_oscilloscope(struct trace_table *table, struct problem *problem);

/* For an oscilloscope's file with an ordinary header: adds the time's unit and the channels'
 * names. */
void trace_complete_oscilloscope(struct trace_table *table);
