/* The files that this process reads and is going to write, so that no output replaces another
 * file of the same run. Files are compared by identity, so links and spellings do not matter. */
#pragma once

#include "sim/util/problem.h"

enum file_use {
    FILE_READ,
    FILE_MENTIONED, /* in a shell line, which may as well look at the run's record or capture */
    FILE_WRITTEN,
    FILE_REPORT /* written at the end */
};

/* Files are noted only between these two. Main thread only. */
void run_files_begin(void);
void run_files_end(void);

void run_files_note_input(const char *path, enum file_use use);

/* Call once all inputs are noted. Fails if the file is an input or another output. Devices and
 * pipes may be shared. */
bool run_files_add_output(const char *option, const char *path, enum file_use use,
                          struct problem *problem);
