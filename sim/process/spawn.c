#include "sim/process/spawn.h"

#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

int spawn_in_own_session(pid_t *pid, char *const *argv, const posix_spawn_file_actions_t *files)
{
    return spawn_with_environment(pid, argv, environ, files);
}

int spawn_with_environment(pid_t *pid, char *const *argv, char *const *variables,
                           const posix_spawn_file_actions_t *files)
{
    posix_spawnattr_t attributes;
    sigset_t signals;

    /* A file's capabilities end at the exec, but ambient ones, such as systemd's, would pass on. */
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);

    const int error = posix_spawnp(pid, argv[0], files, &attributes, argv, variables);

    posix_spawnattr_destroy(&attributes);
    return error;
}
