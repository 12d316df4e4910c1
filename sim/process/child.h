/* A program that the service thread starts, reads from and ends. It gets a terminal and a session
 * of its own: so it prints line by line, and gets SIGHUP even if encsim is killed. */
#pragma once

#include <spawn.h>

#include "sim/engine/engine.h"
#include "sim/process/output_lines.h"

struct child {
    /* Optional: after lines, and after the exit. */
    void (*changed)(void *owner);
    void *owner;
    struct output_lines printed;

    struct engine *engine; /* NULL unless it has been started and not yet ended */
    pid_t pid;
    ev_io output;
    ev_child exit;
    bool exited;
    int status; /* as a shell gives it: 128 plus the signal, if one ended it */
    int signal;
    int64_t exit_ns;
    char *held; /* output that has no time yet */
    size_t held_size;
};

/* Returns an errno value. */
typedef int child_spawner(void *context, pid_t *pid, char *const *argv,
                          const posix_spawn_file_actions_t *files);

/* Searches PATH for argv[0]. */
bool child_start(struct child *child, struct engine *engine, char *const *argv,
                 struct problem *problem);

bool child_start_by(struct child *child, struct engine *engine, char *const *argv,
                    child_spawner *spawner, void *context, struct problem *problem);

/* Reads its output so far. */
void child_read(struct child *child);

/* Empties its terminal; the next child_read gives that output a time. Returns whether child_read
 * has something to do. */
bool child_hold_output(struct child *child);

/* Records its exit, if it has exited. It does not wait. */
void child_poll(struct child *child);

/* Blocks until it has exited, a signal comes or the wall clock has moved that far. */
void child_wait(struct child *child, int64_t wall_ns);

/* SIGTERM for its group, and SIGKILL after the grace. Keeps its output. Safe without a start. */
void child_end(struct child *child, int64_t grace_ns);
