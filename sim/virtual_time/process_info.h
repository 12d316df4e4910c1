/* What /proc says about a process or a thread of the master. */
#pragma once

#include <sys/types.h>

#include "sim/util/text/phrase.h"

struct process_status {
    char name[32];
    char state;      /* as ps shows it; 0 if the process is gone */
    int64_t cpu_ns;  /* with that of the children that it has waited for */
    int wait_status; /* of a zombie */
};

struct process_status process_status_of(pid_t pid);

pid_t process_of_thread(pid_t tid);

struct process_activity {
    int64_t cpu_ns;
    bool is_busy; /* a thread runs, or waits for a core or the disk, or dumps core */
};

/* With its descendants, such as the process in which a sanitizer looks for leaks. */
struct process_activity process_activity_of(pid_t pid);

/* Whether it runs encsim's own program, as the process of a plant model does. */
bool process_is_encsim(pid_t pid);

/* The system call in which the thread is blocked; or -1. */
long process_system_call(pid_t tid);

/* Whether the address lies in the runtime library of a sanitizer. */
bool process_has_sanitizer_at(pid_t pid, uint64_t address);

/* As program_obstacle. */
const char *process_obstacle(pid_t pid);
