/* Child processes. encsim sees the end of a process, and then wakes all threads. */
#include "preload/processes.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "preload/scheduler.h"
#include "preload/threads.h"
#include "preload/timers.h"

/* Set while the wrapper of fork runs. */
static THREAD_LOCAL struct shared_thread *childs_entry;
static pid_t parent_pid;

static void before_fork(void)
{
    if (self && !childs_entry) {
        refuse("forks inside the C library, as forkpty does");
    }
}

void begin_forked_child(void)
{
    struct shared_thread *entry = childs_entry;

    if (entry && getpid() != parent_pid) {
        childs_entry = NULL;
        begin_turns(entry);
        timers_after_fork();
    }
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(before_fork, NULL, begin_forked_child);
}

WRAP(pid_t, fork, (void), ())
{
    const sigset_t mask = block_signals();
    struct shared_thread *entry = add_thread(self->pid);

    entry->is_reserved = true;
    childs_entry = entry;
    parent_pid = self->pid;

    const pid_t pid = REAL(fork)();

    childs_entry = NULL;
    if (pid != 0) {
        entry->pid = pid > 0 ? pid : 0;
        entry->wake_ns = shared->now_ns + PROCESS_START_NS;
        entry->is_reserved = false;
        shared->horizon_ns = -1; /* encsim must watch the child before that runs */
    }
    set_signal_mask(&mask);
    return pid;
}

/* A true vfork would stop the parent while it has the turn. */
WRAP(pid_t, vfork, (void), ())
{
    return virtual_fork();
}

/* NOLINTNEXTLINE(clang-diagnostic-reserved-identifier) */
WRAP(pid_t, _Fork, (void), ())
{
    return virtual_fork();
}

WRAP(int, clone,
     (void *routine, void *stack, int flags, void *argument, void *parent, void *tls, void *child),
     (routine, stack, flags, argument, parent, tls, child))
{
    (void)routine, (void)stack, (void)flags, (void)argument, (void)parent, (void)tls, (void)child;
    refuse("starts a thread or a process by clone");
}

WRAP(int, daemon, (int keeps_folder, int keeps_files), (keeps_folder, keeps_files))
{
    const pid_t pid = virtual_fork();

    if (pid > 0) {
        _exit(0);
    }
    if (pid < 0 || setsid() < 0 || (!keeps_folder && chdir("/") != 0)) {
        return -1;
    }

    const int nothing = keeps_files ? -1 : open("/dev/null", O_RDWR);

    for (int fd = STDIN_FILENO; nothing >= 0 && fd <= STDERR_FILENO; fd++) {
        dup2(nothing, fd);
    }
    if (nothing > STDERR_FILENO) {
        close(nothing);
    }
    return 0;
}

static int after_spawn(int error, const pid_t *child, pid_t *pid)
{
    if (error == 0) {
        struct shared_thread *entry = add_thread(*child);

        entry->lacks_library = true;
        entry->start_ns = shared->now_ns + PROCESS_START_NS;
    }
    if (error == 0 && pid) {
        *pid = *child;
    }
    atomic_store(&shared->is_spawning, false);
    KERNEL(SYS_futex, &shared->is_spawning, FUTEX_WAKE, INT_MAX);
    yield_to_encsim();
    return error;
}

WRAP(int, posix_spawn,
     (pid_t * pid, const char *path, const void *files, const void *attributes, char *const *argv,
      char *const *variables),
     (pid, path, files, attributes, argv, variables))
{
    pid_t child = 0;

    atomic_store(&shared->is_spawning, true);
    return after_spawn(REAL(posix_spawn)(&child, path, files, attributes, argv, variables), &child,
                       pid);
}

WRAP(int, posix_spawnp,
     (pid_t * pid, const char *name, const void *files, const void *attributes, char *const *argv,
      char *const *variables),
     (pid, name, files, attributes, argv, variables))
{
    pid_t child = 0;

    atomic_store(&shared->is_spawning, true);
    return after_spawn(REAL(posix_spawnp)(&child, name, files, attributes, argv, variables), &child,
                       pid);
}

static struct wait wait_for_child(int options)
{
    return (struct wait){.deadline_ns = options & WNOHANG ? 0 : TIME_NEVER,
                         .is_cancellation_point = true,
                         .on_signal = SIGNAL_MAY_RESTART};
}

/* The child's SIGCHLD comes with its end, and must not hide that. */
WRAP(pid_t, wait4, (pid_t pid, int *status, int options, struct rusage *usage),
     (pid, status, options, usage))
{
    struct wait wait = wait_for_child(options);
    pid_t ended = 0;

    while ((ended = REAL(wait4)(pid, status, options | WNOHANG, usage)) == 0 && wait.error == 0) {
        wait_again(&wait);
    }
    return ended == 0 && wait.error == EINTR ? fail_with(EINTR) : ended;
}

WRAP(pid_t, wait3, (int *status, int options, struct rusage *usage), (status, options, usage))
{
    return virtual_wait4(-1, status, options, usage);
}

WRAP(pid_t, waitpid, (pid_t pid, int *status, int options), (pid, status, options))
{
    return virtual_wait4(pid, status, options, NULL);
}

WRAP(pid_t, wait, (int *status), (status))
{
    return virtual_wait4(-1, status, 0, NULL);
}

WRAP(int, waitid, (idtype_t type, id_t id, siginfo_t *info, int options), (type, id, info, options))
{
    struct wait wait = wait_for_child(options);
    siginfo_t unwanted;
    int result = 0;

    info = info ? info : &unwanted;
    while ((result = REAL(waitid)(type, id, info, options | WNOHANG)) == 0 && info->si_pid == 0 &&
           wait.error == 0) {
        wait_again(&wait);
    }
    return result == 0 && info->si_pid == 0 && wait.error == EINTR ? fail_with(EINTR) : result;
}
