/* Puts into words why the master cannot go on in virtual time. The first error stays. */
#pragma once

#include "sim/virtual_time/call_filter.h"
#include "sim/virtual_time/supervisor.h"

#define USE_REAL_TIME "run it in real time, with --veth or --can and without --virtual"

/* `what` continues "the master ...". */
void error_of_master(struct supervisor *supervisor, const char *what);

void error_of_call(struct supervisor *supervisor, const struct caught_call *call);

/* These are about the thread that has the turn. */
void error_of_spin(struct supervisor *supervisor, int64_t cpu_ns);
void error_of_block(struct supervisor *supervisor);

/* A process has ended without the library. A helper that has not waited, failed or left a child,
 * such as ldconfig, has done what it does in real time. */
void error_if_end_matters(struct supervisor *supervisor, pid_t pid);
