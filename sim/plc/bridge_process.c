#include "sim/plc/bridge_process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/plc/transport.h"
#include "sim/process/spawn.h"
#include "sim/util/assets.h"

enum {
    SCRIPT_FD = 3
};

/* Python would look for modules in the working directory first. */
static const char python_loader[] =
    "import sys; sys.path = [p for p in sys.path if p]; "
    "exec(compile(open(3, 'rb').read(), 'encsim OPC UA bridge', 'exec'))";

static int open_script(void)
{
    const struct asset *script = asset_find("opcua_bridge.py");
    const int fd = memfd_create(script->name, MFD_CLOEXEC);

    if (fd >= 0 && pwrite(fd, script->text, script->size, 0) != (ssize_t)script->size) {
        close(fd);
        return -1;
    }
    return fd;
}

static const char *python_program(void)
{
    const char *chosen = getenv("ENCSIM_PYTHON");

    return chosen && *chosen ? chosen : "python3";
}

/* Returns an errno value. */
static int spawn_bridge(pid_t *pid, const struct plc_url *url, posix_spawn_file_actions_t *files)
{
    if (url->protocol == PLC_BRIDGE) {
        const char *argv[] = {"/bin/sh", "-c", strchr(url->text, ':') + 1, NULL};

        if (*url->folder) {
            posix_spawn_file_actions_addchdir_np(files, url->folder);
        }
        return spawn_in_own_session(pid, (char *const *)argv, files);
    }

    const char *argv[] = {python_program(), "-c", python_loader, NULL};
    const int script = open_script();

    if (script < 0) {
        return errno;
    }
    posix_spawn_file_actions_adddup2(files, script, SCRIPT_FD);

    const int error = spawn_in_own_session(pid, (char *const *)argv, files);

    close(script);
    return error;
}

static void close_pipes(const struct bridge_process *process)
{
    close(process->input);
    close(process->output);
    close(process->errors);
}

bool bridge_process_start(struct bridge_process *process, struct plc_session *session)
{
    int *const our_ends[] = {&process->input, &process->output, &process->errors};
    int its_ends[COUNT_OF(our_ends)];
    posix_spawn_file_actions_t files;
    int error = 0;

    posix_spawn_file_actions_init(&files);
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        int ends[2] = {-1, -1};

        error = pipe2(ends, O_CLOEXEC) == 0 ? error : errno;
        *our_ends[fd] = ends[fd == STDIN_FILENO];
        its_ends[fd] = ends[fd != STDIN_FILENO];
        fcntl(*our_ends[fd], F_SETFL, O_NONBLOCK);
        posix_spawn_file_actions_adddup2(&files, its_ends[fd], fd);
    }
    error = error != 0 ? error : spawn_bridge(&process->pid, &session->url, &files);
    posix_spawn_file_actions_destroy(&files);
    for (size_t i = 0; i < COUNT_OF(its_ends); i++) {
        close(its_ends[i]);
    }
    *process->error_line = '\0';
    if (error == 0) {
        return true;
    }
    close_pipes(process);
    process->pid = 0;
    if (session->url.protocol == PLC_BRIDGE) {
        return plc_session_fail(session, PLC_REFUSED, "cannot start the bridge: %s",
                                strerror(error));
    }
    return plc_session_fail(session, PLC_REFUSED,
                            "OPC UA needs Python 3 with the package asyncua, and '%s' cannot be "
                            "started: %s. Install python3 and python3-venv, run 'python3 -m venv "
                            "~/opcua && ~/opcua/bin/pip install asyncua', and set "
                            "ENCSIM_PYTHON=~/opcua/bin/python",
                            python_program(), strerror(error));
}

/* Keeps the last line that is not empty. */
static void read_errors(struct bridge_process *process)
{
    char bytes[65536];
    const ssize_t size = read(process->errors, bytes, sizeof bytes);
    size_t length = strlen(process->error_line);

    if (size == 0) {
        close(process->errors);
        process->errors = -1;
    }
    for (ssize_t i = 0; i < size; i++) {
        if (bytes[i] != '\n') {
            length = process->error_line_ended ? 0 : length;
            if (length + 1 < sizeof process->error_line) {
                process->error_line[length++] = bytes[i];
            }
        }
        process->error_line_ended = bytes[i] == '\n';
    }
    process->error_line[length] = '\0';
}

void bridge_process_end(struct bridge_process *process, int64_t grace_ns)
{
    if (process->pid == 0) {
        return;
    }
    close(process->input);
    process->input = -1;
    transport_poll(&(struct pollfd){.fd = process->output}, 1, plc_now_ns() + grace_ns);
    kill(-process->pid, SIGKILL);
    waitpid(process->pid, NULL, 0); /* unless the service thread's loop has reaped it */
    close_pipes(process);
    process->pid = 0;
}

static bool fail(struct bridge_process *process, struct plc_session *session,
                 enum plc_state failure, const char *what)
{
    read_errors(process);
    bridge_process_end(process, 0);
    return plc_session_fail(
        session, process->has_answered ? failure : PLC_REFUSED, "the bridge %s%s%s", what,
        *process->error_line ? "; its last message: " : "", process->error_line);
}

static bool receive_line(struct bridge_process *process, struct plc_session *session,
                         int64_t timeout_ns)
{
    const int64_t deadline_ns = plc_now_ns() + timeout_ns;
    size_t filled = 0;

    while (filled < sizeof process->line) {
        struct pollfd fds[] = {{process->output, POLLIN, 0},
                               {process->errors, POLLIN, 0},
                               {session->cancel_fd, POLLIN, 0}};

        if (!transport_poll(fds, COUNT_OF(fds), deadline_ns) || fds[2].revents) {
            char what[64];

            snprintf(what, sizeof what, "has not answered within %g s", ns_to_s(timeout_ns));
            return fail(process, session, PLC_SILENT, what);
        }
        if (fds[1].revents) {
            read_errors(process);
        }
        if (!fds[0].revents) {
            continue;
        }

        const ssize_t size =
            read(process->output, process->line + filled, sizeof process->line - filled);

        if (size <= 0) {
            return fail(process, session, PLC_LOST, "has ended");
        }

        char *end = memchr(process->line + filled, '\n', (size_t)size);

        filled += (size_t)size;
        if (end) {
            *end = '\0';
            return end + 1 == process->line + filled ||
                   fail(process, session, PLC_LOST, "has answered with more than one line");
        }
    }
    return fail(process, session, PLC_LOST, "has answered with a line that is too long");
}

bool bridge_process_exchange(struct bridge_process *process, struct plc_session *session,
                             const char *request, int64_t timeout_ns)
{
    const int64_t deadline_ns = plc_now_ns() + timeout_ns;
    char early = 0;

    /* It would pass for the answer, and every later value would be older than we think. */
    if (read(process->output, &early, 1) > 0) {
        return fail(process, session, PLC_LOST, "has printed a line that answers no request");
    }
    /* If this fails, the bridge has ended or is stuck, and the wait for its answer tells which. */
    if (transport_send(session, process->input, request, strlen(request), deadline_ns)) {
        transport_send(session, process->input, "\n", 1, deadline_ns);
    }
    return receive_line(process, session, timeout_ns);
}
