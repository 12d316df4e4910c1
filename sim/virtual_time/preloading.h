/* Starts a program with the preloaded library, and with a seccomp filter that reports each sleep,
 * timer and bus socket that goes past that library. */
#pragma once

#include <limits.h>
#include <spawn.h>

#include "sim/util/problem.h"

struct preload_library {
    char path[PATH_MAX];
    int fd; /* if LD_PRELOAD cannot hold the path, which is then this descriptor's; or 0 */
};

bool preload_library_find(struct preload_library *library, struct problem *problem);
void preload_library_close(struct preload_library *library);

struct preloaded_start {
    const struct preload_library *library;
    int segment; /* of the shared state */

    int listener;     /* of the filter, for the caller to close; or -1 */
    int filter_error; /* an errno value if there is no listener */
};

/* A child_spawner; `context` is a preloaded_start. */
int spawn_preloaded(void *context, pid_t *pid, char *const *argv,
                    const posix_spawn_file_actions_t *files);
