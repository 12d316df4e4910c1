#include "sim/ports/link_guard.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/ports/netlink.h"
#include "sim/util/log.h"

/* The child shares this memory. */
struct link_guard {
    size_t count;
    const char *names[2];
    bool is_down[2];
    pid_t child;
    int pipe; /* the child reads the other end until this one closes */
};

void link_guard_hold_down(struct link_guard *guard, size_t number, bool down)
{
    if (guard->is_down[number] == down) {
        return;
    }
    guard->is_down[number] = true; /* first, in case we die during the change */

    const int error = link_set_up(guard->names[number], !down);

    guard->is_down[number] = down;
    if (error != 0 && error != ENODEV) {
        log_note("warning: cannot set %s %s: %s", guard->names[number], down ? "down" : "up",
                 strerror(error));
    }
}

bool link_guard_holds_down(const struct link_guard *guard, size_t number)
{
    return guard->is_down[number];
}

static void restore(struct link_guard *guard)
{
    for (size_t i = 0; i < guard->count; i++) {
        link_guard_hold_down(guard, i, false);
    }
}

/* Its own session and name keep it alive when a signal goes to our group or to our name. */
static _Noreturn void watch_parent(struct link_guard *guard, int pipe)
{
    sigset_t all_signals;
    char byte = 0;

    sigfillset(&all_signals);
    sigprocmask(SIG_BLOCK, &all_signals, NULL);
    setsid();
    prctl(PR_SET_NAME, "link-guard");
    while (read(pipe, &byte, 1) < 0 && errno == EINTR) {
    }
    restore(guard);
    _exit(EXIT_DONE);
}

static bool start_child(struct link_guard *guard)
{
    int ends[2];

    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }

    const pid_t child = fork();

    if (child == 0) {
        close(ends[1]);
        watch_parent(guard, ends[0]);
    }
    close(ends[0]);
    if (child < 0) {
        close(ends[1]);
        return false;
    }
    guard->child = child;
    guard->pipe = ends[1];
    return true;
}

/* Setting an interface up that is up changes nothing, but needs the privilege. */
static bool check_privilege(const char *name, struct problem *problem)
{
    const int error = link_set_up(name, true);

    if (error == EPERM) {
        return fail_bench(problem, "taking an interface down needs CAP_NET_ADMIN; use sudo, add "
                                   "cap_net_admin with setcap, or use --link-loss reflect");
    }
    return error == 0 || fail_bench(problem, "cannot change '%s': %s", name, strerror(error));
}

struct link_guard *link_guard_open(const char *const *names, size_t count, struct problem *problem)
{
    if (!check_privilege(names[0], problem)) {
        return NULL;
    }

    struct link_guard *guard =
        mmap(NULL, sizeof *guard, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (guard == MAP_FAILED) {
        fail_bench(problem, "out of memory");
        return NULL;
    }
    guard->count = count;
    memcpy(guard->names, names, count * sizeof *names);
    if (!start_child(guard)) {
        fail_bench(problem, "cannot start the process that restores the interface: %s",
                   strerror(errno));
        munmap(guard, sizeof *guard);
        return NULL;
    }
    return guard;
}

void link_guard_close(struct link_guard *guard)
{
    if (guard) {
        restore(guard);
        close(guard->pipe);
        while (waitpid(guard->child, NULL, 0) < 0 && errno == EINTR) {
        }
        munmap(guard, sizeof *guard);
    }
}
