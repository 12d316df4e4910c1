#include "sim/process/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "sim/process/spawn.h"

enum {
    READS_AT_ONCE = 32,
    SHELL_SIGNAL_BASE = 128
};

static void notify_owner(struct child *child)
{
    if (child->changed) {
        child->changed(child->owner);
    }
}

bool child_hold_output(struct child *child)
{
    char bytes[4096];
    ssize_t size = child->engine && ev_is_active(&child->output);

    for (int i = 0; i < READS_AT_ONCE && size > 0; i++) {
        size = read(child->output.fd, bytes, sizeof bytes);

        char *held = size > 0 ? realloc(child->held, child->held_size + (size_t)size) : NULL;

        if (held) {
            memcpy(held + child->held_size, bytes, (size_t)size);
            child->held = held;
            child->held_size += (size_t)size;
        }
    }
    return child->held || (size < 0 && errno == EIO);
}

void child_read(struct child *child)
{
    char bytes[4096];
    ssize_t size = 1;

    if (child->held) {
        output_lines_add_bytes(&child->printed, child->held, child->held_size,
                               engine_now(child->engine));
        free(child->held);
        child->held = NULL;
        child->held_size = 0;
    }
    for (int i = 0; i < READS_AT_ONCE && size > 0 && child->engine && ev_is_active(&child->output);
         i++) {
        size = read(child->output.fd, bytes, sizeof bytes);
        if (size > 0) {
            output_lines_add_bytes(&child->printed, bytes, (size_t)size, engine_now(child->engine));
        } else if (size == 0 || errno == EIO) { /* nobody has the terminal open any more */
            output_lines_add_bytes(&child->printed, "\n", 1, engine_now(child->engine));
            ev_io_stop(child->engine->service_loop, &child->output);
        }
    }
}

static void on_output(struct ev_loop *loop, ev_io *watcher, int events)
{
    (void)loop, (void)events;
    child_read(watcher->data);
    notify_owner(watcher->data);
}

static void note_exit(struct child *child, int wait_status)
{
    ev_child_stop(child->engine->service_loop, &child->exit);
    child_read(child);
    child->exited = true;
    child->exit_ns = engine_now(child->engine);
    child->signal = WIFSIGNALED(wait_status) ? WTERMSIG(wait_status) : 0;
    child->status = child->signal ? SHELL_SIGNAL_BASE + child->signal : WEXITSTATUS(wait_status);
}

static void on_exit_of_child(struct ev_loop *loop, ev_child *watcher, int events)
{
    (void)loop, (void)events;
    note_exit(watcher->data, watcher->rstatus);
    notify_owner(watcher->data);
}

static int open_terminal(char *name, size_t size)
{
    const int fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    struct termios mode;

    if (fd >= 0 && unlockpt(fd) == 0 && ptsname_r(fd, name, size) == 0 &&
        tcgetattr(fd, &mode) == 0) {
        cfmakeraw(&mode);
        tcsetattr(fd, TCSANOW, &mode);
        return fd;
    }
    if (fd >= 0) {
        close(fd);
    }
    return -1;
}

/* Returns an errno value. */
static int spawn(pid_t *pid, char *const *argv, const char *terminal, child_spawner *spawner,
                 void *context)
{
    posix_spawn_file_actions_t files;

    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, terminal, O_RDWR, 0);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);

    const int error =
        spawner ? spawner(context, pid, argv, &files) : spawn_in_own_session(pid, argv, &files);

    posix_spawn_file_actions_destroy(&files);
    return error;
}

bool child_start(struct child *child, struct engine *engine, char *const *argv,
                 struct problem *problem)
{
    return child_start_by(child, engine, argv, NULL, NULL, problem);
}

bool child_start_by(struct child *child, struct engine *engine, char *const *argv,
                    child_spawner *spawner, void *context, struct problem *problem)
{
    char terminal[64];
    const int fd = open_terminal(terminal, sizeof terminal);

    if (fd < 0) {
        return fail_bench(problem, "cannot make a terminal for '%s': %s", argv[0], strerror(errno));
    }

    const int error = spawn(&child->pid, argv, terminal, spawner, context);

    if (error != 0) {
        close(fd);
        return fail_usage(problem, "cannot start '%s': %s%s", argv[0], strerror(error),
                          error == ENOENT && !strchr(argv[0], '/')
                              ? "; a program in this folder needs ./ before its name"
                              : "");
    }
    child->engine = engine;
    child->exited = false;
    ev_io_init(&child->output, on_output, fd, EV_READ);
    ev_child_init(&child->exit, on_exit_of_child, child->pid, 0);
    child->output.data = child;
    child->exit.data = child;
    ev_io_start(engine->service_loop, &child->output);
    ev_child_start(engine->service_loop, &child->exit);
    return true;
}

void child_poll(struct child *child)
{
    int status = 0;

    if (!child->engine || child->exited) {
        return;
    }
    if (ev_is_pending(&child->exit)) { /* the loop has reaped it, but not yet called back */
        note_exit(child, child->exit.rstatus);
    } else if (waitpid(child->pid, &status, WNOHANG) != 0) {
        note_exit(child, status);
    }
}

void child_wait(struct child *child, int64_t wall_ns)
{
    const int64_t until_ns = clock_ns(CLOCK_MONOTONIC) + wall_ns;

    child_poll(child);
    while (!child->exited) {
        struct pollfd output = {ev_is_active(&child->output) ? child->output.fd : -1, POLLIN, 0};
        const bool interrupted = poll(&output, 1, 1) < 0;

        child_read(child);
        child_poll(child);
        if (interrupted || clock_ns(CLOCK_MONOTONIC) >= until_ns) {
            return;
        }
    }
}

void child_end(struct child *child, int64_t grace_ns)
{
    if (!child->engine) {
        return;
    }
    child_wait(child, 0);
    if (!child->exited) {
        kill(-child->pid, SIGTERM);
        kill(-child->pid, SIGCONT);
        child_wait(child, grace_ns);
    }
    if (!child->exited) {
        kill(-child->pid, SIGKILL);
        child_wait(child, NS_PER_S);
    }
    child_read(child);
    ev_child_stop(child->engine->service_loop, &child->exit);
    ev_io_stop(child->engine->service_loop, &child->output);
    close(child->output.fd);
    child->engine = NULL;
}
