/* Watches the master while it has the turn: for the end of a process, for a call that the filter
 * has caught, and for a thread that keeps the turn. */
#pragma once

#include <pthread.h>

#include "preload/shared/state.h"
#include "sim/process/child.h"
#include "sim/process/orphans.h"
#include "sim/virtual_time/watchdog.h"

enum {
    MAX_PROCESSES = 128,
    MAX_STARTED = 4 /* the master, and the commands of conditions */
};

struct supervised_process {
    pid_t pid;
    int pidfd; /* -1 if it was gone already */
};

struct started_child {
    struct child *child;
    int listener;
    bool has_output; /* the owner's */
};

struct supervisor {
    struct shared_state *state;
    size_t process_count, started_count;
    struct supervised_process processes[MAX_PROCESSES];
    struct started_child started[MAX_STARTED];
    struct orphans earlier_children;
    bool has_ended_process; /* the owner clears it */
    char error[512];        /* why virtual time cannot go on; or empty */

    /* A thread waits for the descriptors, so that a turn costs encsim only a futex. */
    pthread_t thread;
    bool thread_runs;
    int epoll, stop;
    atomic_bool has_event, has_tick;

    struct watchdog watchdog;
};

bool supervisor_open(struct supervisor *supervisor, struct shared_state *state,
                     struct problem *problem);

/* Kills all processes of the master. Safe on a zeroed one. */
void supervisor_close(struct supervisor *supervisor);

/* The supervisor closes the listener. The child must outlive the last turn. */
void supervisor_add_child(struct supervisor *supervisor, struct child *child, int listener);

/* Gives the thread the turn, and returns when encsim has it again or there is an error. */
void supervisor_run(struct supervisor *supervisor, struct shared_thread *thread);

/* NULL if it is not one of the master's. */
struct supervised_process *supervisor_process(struct supervisor *supervisor, pid_t pid);

bool supervisor_has_error(struct supervisor *supervisor);

void supervisor_signal_all(const struct supervisor *supervisor, int signal);

void wake_futex(atomic_uint *futex);
