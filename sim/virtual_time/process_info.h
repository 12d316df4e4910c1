/* What /proc says about a process or a thread of the master. */
#pragma once

#include <sys/types.h>

#include "sim/util/text/phrase.h"

struct process_status {
    char name[32];
    char state; /* as ps shows it; 0 if the process is gone */
    int64_t cpu_ns;
    int wait_status; /* of a zombie */
};

struct process_status process_status_of(pid_t pid);

pid_t process_of_thread(pid_t tid);

/* Whether one of its threads runs, or waits for a core or for the disk. */
bool process_is_busy(pid_t pid);

/* The system call in which the thread is blocked; or -1. */
long process_system_call(pid_t tid);

/* Whether the address lies in the runtime library of a sanitizer. */
bool process_has_sanitizer_at(pid_t pid, uint64_t address);

/* As program_obstacle. */
const char *process_obstacle(pid_t pid);
