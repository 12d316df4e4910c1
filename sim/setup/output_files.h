/* Before anything is opened: no output of a run may replace one of its inputs, or another output.
 */
#pragma once

#include "sim/setup/options.h"

/* Notes what the bench uses beside the files that were read for it: its state files, and the files
 * that its commands name. */
void outputs_note_inputs(const struct options *options, const struct scenario *scenario,
                         const struct plan *plan);

/* Call once all scenarios have been loaded. It leaves the capture to the next two. */
bool outputs_check(const struct options *options, struct problem *problem);
bool outputs_check_capture(const char *folder, struct problem *problem);

/* For a sweep, which makes a folder for each run: those of them that exist. */
bool outputs_check_numbered_captures(const char *root, struct problem *problem);
