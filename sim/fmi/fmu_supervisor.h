/* The process that encsim starts for an FMU. It unpacks the archive, and runs the model in a child.
 * It runs no foreign code itself, so it can remove the folder however the model or encsim ends. */
#pragma once

/* Not a command for users. */
#define FMU_SUPERVISOR_COMMAND "--supervise-fmu"

/* Takes the number of the shared memory with a struct fmu_channel. Returns the exit status. */
int fmu_supervisor_main(const char *channel_id);
