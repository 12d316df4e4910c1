/* The programs under test. The meter keeps the lowest core, and they answer on the one that
 * --realtime takes. encsim's service thread may use any but that one. */
#pragma once

#include "tests/bench/table/table.h"

void children_prepare(const char *encsim);

/* The arguments are separated by spaces. This waits for "ready". */
PRINTF_LIKE(1) pid_t child_start_encsim(const char *format, ...);

/* Runs it to its end, and returns the time that it took. */
int64_t child_run_encsim(const char *arguments);

/* The same, but returns the peak of its resident set. */
double child_peak_memory_mb(const char *arguments);

/* A reference, with the core and the priority that encsim's bus thread has at that pace. `run`
 * calls child_is_ready, and never returns. */
pid_t child_start_bare(enum engine_mode mode, void (*run)(enum engine_mode mode, void *context),
                       void *context);
void child_is_ready(void);

/* Without --realtime the scheduler would choose, and often take the meter's core. */
void child_pin_bus_thread(pid_t child);

void child_stop(pid_t child);

/* A line of /proc/PID/status, as in "VmRSS". */
double child_memory_mb(pid_t child, const char *key);
int64_t child_processor_ns(pid_t child);
