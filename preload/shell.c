/* system and popen, which libc builds on internal calls that no wrapper sees. */
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "preload/wrap.h"

enum {
    SHELL_NOT_FOUND = 127
};

struct shell_pipe {
    struct shell_pipe *next;
    FILE *file;
    int fd;
    pid_t pid;
};

static struct shell_pipe *pipes;

/* Returns -1 on failure. */
static pid_t start_shell(const char *command, const posix_spawn_file_actions_t *files)
{
    char *const argv[] = {"sh", "-c", (char *)command, NULL};
    pid_t pid = 0;
    const int error = posix_spawn(&pid, "/bin/sh", files, NULL, argv, environ);

    return error == 0 ? pid : fail_with(error);
}

static int await_shell(pid_t pid)
{
    int status = -1;

    while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
}

WRAP(int, system, (const char *command), (command))
{
    const pid_t pid = start_shell(command ? command : "exit 0", NULL);
    const int status = pid > 0 ? await_shell(pid) : W_EXITCODE(SHELL_NOT_FOUND, 0);

    return command ? status : status == 0;
}

static ssize_t read_pipe(void *pipe, char *bytes, size_t size)
{
    return read(((struct shell_pipe *)pipe)->fd, bytes, size);
}

static ssize_t write_pipe(void *pipe, const char *bytes, size_t size)
{
    const ssize_t written = write(((struct shell_pipe *)pipe)->fd, bytes, size);

    return written < 0 ? 0 : written;
}

static pid_t start_shell_on(const char *command, int fd, int shells_fd)
{
    posix_spawn_file_actions_t files;

    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, fd, shells_fd);

    const pid_t pid = start_shell(command, &files);

    posix_spawn_file_actions_destroy(&files);
    return pid;
}

/* The stream calls the wrappers of read and write, unlike one from fdopen. */
WRAP(FILE *, popen, (const char *command, const char *mode), (command, mode))
{
    static const cookie_io_functions_t functions = {.read = read_pipe, .write = write_pipe};
    const int shells_end = *mode == 'r' ? STDOUT_FILENO : STDIN_FILENO;
    struct shell_pipe *pipe = calloc(1, sizeof *pipe);
    int ends[2];

    if (!pipe || pipe2(ends, O_CLOEXEC) != 0) {
        free(pipe);
        return NULL;
    }
    pipe->fd = ends[!shells_end];
    pipe->pid = start_shell_on(command, ends[shells_end], shells_end);
    pipe->file = pipe->pid > 0 ? fopencookie(pipe, *mode == 'r' ? "r" : "w", functions) : NULL;
    close(ends[shells_end]);
    if (!pipe->file) {
        close(pipe->fd);
        free(pipe);
        return NULL;
    }
    pipe->file->_fileno = pipe->fd; /* for fileno */
    pipe->next = pipes;
    pipes = pipe;
    return pipe->file;
}

WRAP(int, pclose, (FILE * file), (file))
{
    struct shell_pipe **place = &pipes;

    while (*place && (*place)->file != file) {
        place = &(*place)->next;
    }

    struct shell_pipe *pipe = *place;

    if (!pipe) {
        return REAL(pclose)(file);
    }

    const pid_t pid = pipe->pid;

    *place = pipe->next;
    fclose(file);
    close(pipe->fd);
    free(pipe);
    return await_shell(pid);
}
