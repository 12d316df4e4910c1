/* Joins a process to encsim's clock, when the library is loaded or first called. */
#include <dlfcn.h>
#include <linux/futex.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <unistd.h>

#include "preload/processes.h"
#include "preload/scheduler.h"

static bool is_attached;

void *next_function(void **cache, const char *name)
{
    if (!*cache) {
        *cache = dlsym(RTLD_NEXT, name);
    }
    return *cache;
}

long kernel_call(long number, long first, long second, long third, long fourth, long fifth)
{
    static void *cache;
    long (*const call)(long, ...) = next_function(&cache, "syscall");

    return call(number, first, second, third, fourth, fifth, (long)OWN_CALL_MARK);
}

/* A process keeps its turn through an exec, which ends its other threads. */
static struct shared_thread *entry_after_exec(pid_t pid)
{
    struct shared_thread *thread = &shared->threads[atomic_load(&shared->turn)];

    if (thread->pid != pid) {
        return NULL;
    }
    EACH_MASTER_THREAD (other, shared) {
        other->pid = other != thread && other->pid == pid ? 0 : other->pid;
    }
    return thread;
}

/* The parent learns the pid only when the child already runs. */
static struct shared_thread *entry_after_spawn(pid_t pid)
{
    while (atomic_load(&shared->is_spawning)) {
        KERNEL(SYS_futex, &shared->is_spawning, FUTEX_WAIT, true, NULL);
    }
    EACH_MASTER_THREAD (thread, shared) {
        if (thread->pid == pid) {
            return thread;
        }
    }
    refuse("has a child process that was started outside virtual time");
}

/* The seccomp filter takes its privilege away. */
static bool is_set_user_program(void)
{
    struct stat file;

    return stat("/proc/self/exe", &file) == 0 && file.st_mode & S_ISUID && file.st_uid != geteuid();
}

static void take_first_turn(void)
{
    const sigset_t mask = block_signals();
    struct shared_thread *thread = entry_after_exec(getpid());

    begin_turns(thread ? thread : entry_after_spawn(getpid()));
    self->lacks_library = false;
    if (is_set_user_program()) {
        refuse("runs a set-user-ID program such as sudo, which it does not need for the stand-in "
               "sockets");
    }
    set_signal_mask(&mask);
    yield_to_encsim();
    if (self->start_ns > shared->now_ns) {
        wait_until_end(&(struct wait){.deadline_ns = self->start_ns});
    }
}

/* The constructors of other libraries may call a wrapper before this one has run. A sanitizer does
 * so even before there is an environment. */
__attribute__((constructor)) static void attach(void)
{
    static bool has_tried;

    if (has_tried || !environ) {
        return;
    }
    has_tried = true;

    const int saved_errno = errno;
    const char *identifier = getenv(SHARED_STATE_VARIABLE);
    struct shared_state *state =
        identifier ? shmat((int)strtol(identifier, NULL, 10), NULL, 0) : NULL;

    if (state && (intptr_t)state != -1 && state->size == sizeof *state) {
        shared = state;
        take_first_turn();
        is_attached = true;
    }
    errno = saved_errno;
}

bool enter_wrapper(void)
{
    if (!self && is_attached && !has_ended_turns) {
        refuse("has a thread that the C library has started for it, as for aio or mq_notify");
    }
    if (!self) {
        attach();
    }
    if (self) {
        begin_forked_child();
        count_call();
    }
    return self != NULL;
}
