#pragma once

#include <stdint.h>

/* sched_setattr, which glibc has only since 2.41. */
int ignore_scheduling(const uint32_t *attributes);
