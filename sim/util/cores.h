/* Sets of processor cores. */
#pragma once

#include <sched.h>

#define CORES_FOLDER "/sys/devices/system/cpu"

/* Those that the calling thread may use. */
cpu_set_t cores_allowed(void);

cpu_set_t cores_only(int core);

/* From a file in the kernel's notation, as in 0-2,5. Empty if there is no such file. */
cpu_set_t cores_read(const char *path);

/* -1 for an empty set. */
int cores_lowest(const cpu_set_t *cores);
int cores_highest(const cpu_set_t *cores);
