/* Starts a program without our signal settings and capabilities. Any thread may call it. */
#pragma once

#include <spawn.h>

/* Looks for argv[0] in PATH. Returns an errno value. */
int spawn_in_own_session(pid_t *pid, char *const *argv, const posix_spawn_file_actions_t *files);

/* The same, with these variables instead of ours. */
int spawn_with_environment(pid_t *pid, char *const *argv, char *const *variables,
                           const posix_spawn_file_actions_t *files);
